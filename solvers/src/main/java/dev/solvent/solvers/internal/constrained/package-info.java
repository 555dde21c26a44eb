/** Methods for extra constraints: each estimates the point and multipliers from the last. */
@NullMarked
package dev.solvent.solvers.internal.constrained;

import org.jspecify.annotations.NullMarked;
