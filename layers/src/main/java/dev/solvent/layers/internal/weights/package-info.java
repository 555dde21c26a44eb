/** What is constrained: a weight, its geometry, and the blocks that hold such weights. */
@NullMarked
package dev.solvent.layers.internal.weights;

import org.jspecify.annotations.NullMarked;
