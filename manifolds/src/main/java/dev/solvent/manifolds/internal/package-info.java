/** Linear algebra on constraints that the solvers share. Not API: it may change in any release. */
@NullMarked
package dev.solvent.manifolds.internal;

import org.jspecify.annotations.NullMarked;
