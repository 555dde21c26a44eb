/** The formulas behind {@link dev.solvent.manifolds.Geometry}. This is no part of the API. */
@NullMarked
package dev.solvent.manifolds.internal.geometry;

import org.jspecify.annotations.NullMarked;
