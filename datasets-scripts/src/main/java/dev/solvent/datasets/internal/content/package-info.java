/** What readers make of a file: a grid of numbers, or a graph. */
@NullMarked
package dev.solvent.datasets.internal.content;

import org.jspecify.annotations.NullMarked;
