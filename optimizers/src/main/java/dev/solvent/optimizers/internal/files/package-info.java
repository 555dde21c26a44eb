/** How saved work gets to the disk whole, and is found and checked again. */
@NullMarked
package dev.solvent.optimizers.internal.files;

import org.jspecify.annotations.NullMarked;
