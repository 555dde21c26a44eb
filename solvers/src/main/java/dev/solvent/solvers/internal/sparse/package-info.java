/** An objective with a term μ‖x‖₁: its stationarity, its proximal step and its smooth pieces. */
@NullMarked
package dev.solvent.solvers.internal.sparse;

import org.jspecify.annotations.NullMarked;
