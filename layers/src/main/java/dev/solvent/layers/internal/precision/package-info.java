/** Running a network's convolutions and products in bfloat16. */
@NullMarked
package dev.solvent.layers.internal.precision;

import org.jspecify.annotations.NullMarked;
