/** Programs for spark-submit. */
@NullMarked
package dev.solvent.spark.examples;

import org.jspecify.annotations.NullMarked;
