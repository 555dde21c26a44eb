/** Whole programs to run and to read. They are no part of the API. */
@NullMarked
package dev.solvent.training.examples;

import org.jspecify.annotations.NullMarked;
