/** What happens as DJL starts PyTorch: the checks before it, and the reason if it fails. */
@NullMarked
package dev.solvent.autodiff.internal.startup;

import org.jspecify.annotations.NullMarked;
