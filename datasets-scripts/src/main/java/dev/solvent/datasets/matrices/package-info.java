/** Matrices and graphs from files, as people and programs save them. */
@NullMarked
package dev.solvent.datasets.matrices;

import org.jspecify.annotations.NullMarked;
