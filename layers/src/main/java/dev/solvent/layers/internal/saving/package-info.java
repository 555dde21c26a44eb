/** Saving constrained blocks, and exporting them as plain ones. */
@NullMarked
package dev.solvent.layers.internal.saving;

import org.jspecify.annotations.NullMarked;
