/** Each takes a step from an iterate, over a landscape. */
@NullMarked
package dev.solvent.solvers.internal.method;

import org.jspecify.annotations.NullMarked;
