/**
 * Exact derivatives of functions written in plain Java. Start at {@link
 * dev.solvent.autodiff.Autodiff} and {@link dev.solvent.autodiff.Tensor}.
 */
@NullMarked
package dev.solvent.autodiff;

import org.jspecify.annotations.NullMarked;
