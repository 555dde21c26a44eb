/** Minimisation on manifolds. Start at {@link dev.solvent.solvers.Problem}. */
@NullMarked
package dev.solvent.solvers;

import org.jspecify.annotations.NullMarked;
