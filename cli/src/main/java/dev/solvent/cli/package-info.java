/** The {@code solvent} command: arguments and printing. */
@NullMarked
package dev.solvent.cli;

import org.jspecify.annotations.NullMarked;
