/** Training by pull-back: the forward pass sees W, and the optimizer applies A. */
@NullMarked
package dev.solvent.layers.internal.pullback;

import org.jspecify.annotations.NullMarked;
