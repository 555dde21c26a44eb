/** Problems with known answers, to hold the verdicts of the solvers against. */
@NullMarked
package dev.solvent.benchmarks.verdicts;

import org.jspecify.annotations.NullMarked;
