/** The only part that can find a problem solved, infeasible or unbounded. */
@NullMarked
package dev.solvent.solvers.internal.verdict;

import org.jspecify.annotations.NullMarked;
