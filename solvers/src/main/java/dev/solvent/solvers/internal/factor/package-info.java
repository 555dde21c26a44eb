/** Sparse symmetric matrices in Java's memory, and their Cholesky factors. */
@NullMarked
package dev.solvent.solvers.internal.factor;

import org.jspecify.annotations.NullMarked;
