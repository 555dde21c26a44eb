/** Standard problems, ready made. Each is also a short example of the solvers' API. */
@NullMarked
package dev.solvent.problems;

import org.jspecify.annotations.NullMarked;
