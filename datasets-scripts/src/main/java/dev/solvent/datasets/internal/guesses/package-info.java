/**
 * Every guess about a file. One is made only where neither the user nor the file has spoken, and if
 * it could change the answer it is a warning that names the flag which settles it.
 */
@NullMarked
package dev.solvent.datasets.internal.guesses;

import org.jspecify.annotations.NullMarked;
