/** Objectives that are sums over the rows of a Spark table, and data-parallel training. */
@NullMarked
package dev.solvent.spark;

import org.jspecify.annotations.NullMarked;
