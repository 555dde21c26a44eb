/** Sums of squares: their residuals, and the Gauss-Newton matrix in the tangent spaces. */
@NullMarked
package dev.solvent.solvers.internal.squares;

import org.jspecify.annotations.NullMarked;
