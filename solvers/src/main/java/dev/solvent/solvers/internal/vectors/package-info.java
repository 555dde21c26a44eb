/** Tensors of any shape, seen as vectors. */
@NullMarked
package dev.solvent.solvers.internal.vectors;

import org.jspecify.annotations.NullMarked;
