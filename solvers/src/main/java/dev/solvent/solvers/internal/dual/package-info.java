/** Quadratic objectives over orthonormal blocks, and the dual matrix that certifies them. */
@NullMarked
package dev.solvent.solvers.internal.dual;

import org.jspecify.annotations.NullMarked;
