/** What is descended, pulled back or dissolved: all that knows the manifold. */
@NullMarked
package dev.solvent.solvers.internal.landscape;

import org.jspecify.annotations.NullMarked;
