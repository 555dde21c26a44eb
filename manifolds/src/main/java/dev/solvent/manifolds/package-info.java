/** Sets to optimise over. {@link dev.solvent.manifolds.Manifolds} makes them all. */
@NullMarked
package dev.solvent.manifolds;

import org.jspecify.annotations.NullMarked;
