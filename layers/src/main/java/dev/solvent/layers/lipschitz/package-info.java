/**
 * The parts of a 1-Lipschitz network beside its orthogonal layers, and the certificates that it
 * earns.
 */
@NullMarked
package dev.solvent.layers.lipschitz;

import org.jspecify.annotations.NullMarked;
