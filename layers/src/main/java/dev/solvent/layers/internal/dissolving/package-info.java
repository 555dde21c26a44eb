/** Training by dissolving: the forward pass sees A(W), and the loss has a penalty. */
@NullMarked
package dev.solvent.layers.internal.dissolving;

import org.jspecify.annotations.NullMarked;
