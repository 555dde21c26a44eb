/** The coordinates and units in which a problem looks the same however it was written down. */
@NullMarked
package dev.solvent.solvers.internal.frame;

import org.jspecify.annotations.NullMarked;
