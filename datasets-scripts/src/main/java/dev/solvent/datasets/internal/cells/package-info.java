/** Text as words, cells and numbers, before anything is made of them. */
@NullMarked
package dev.solvent.datasets.internal.cells;

import org.jspecify.annotations.NullMarked;
