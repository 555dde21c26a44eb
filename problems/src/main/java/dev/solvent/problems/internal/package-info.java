/** The classical methods that find the ready-made problems their starts. */
@NullMarked
package dev.solvent.problems.internal;

import org.jspecify.annotations.NullMarked;
