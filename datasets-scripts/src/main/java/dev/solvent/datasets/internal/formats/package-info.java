/** One reader for each format, and the writers. Start at {@code MatrixFiles}. */
@NullMarked
package dev.solvent.datasets.internal.formats;

import org.jspecify.annotations.NullMarked;
