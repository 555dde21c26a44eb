/**
 * DJL blocks whose weights lie on manifolds. Build a network with the {@code Manifold...} layers or
 * {@link dev.solvent.layers.Constraints#constrain}, train it with an optimizer that {@link
 * dev.solvent.layers.Constraints#pullBack pulls back} or on a {@link
 * dev.solvent.layers.Constraints#penalize penalized} loss, and {@link
 * dev.solvent.layers.Constraints#export export} it.
 */
@NullMarked
package dev.solvent.layers;

import org.jspecify.annotations.NullMarked;
