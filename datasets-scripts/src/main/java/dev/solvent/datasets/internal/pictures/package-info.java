/** Turns picture files into a network's input, and finds them in folders. */
@NullMarked
package dev.solvent.datasets.internal.pictures;

import org.jspecify.annotations.NullMarked;
