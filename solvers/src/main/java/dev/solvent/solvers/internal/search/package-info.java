/** Starts, retries and escapes: one policy, with or without extra constraints. */
@NullMarked
package dev.solvent.solvers.internal.search;

import org.jspecify.annotations.NullMarked;
