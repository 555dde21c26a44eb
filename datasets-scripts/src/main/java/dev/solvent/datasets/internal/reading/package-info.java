/** What the user asked of a matrix file, and what is said back. Every other part uses it. */
@NullMarked
package dev.solvent.datasets.internal.reading;

import org.jspecify.annotations.NullMarked;
