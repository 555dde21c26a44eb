/** Steps, asks the verdict and reports, within a budget. */
@NullMarked
package dev.solvent.solvers.internal.loop;

import org.jspecify.annotations.NullMarked;
