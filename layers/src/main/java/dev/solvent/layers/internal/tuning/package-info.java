/** Orthogonal fine-tuning: rotations that the optimizer keeps, and their file. */
@NullMarked
package dev.solvent.layers.internal.tuning;

import org.jspecify.annotations.NullMarked;
