/** The plain blocks that DJL lacks, which know of no constraint. */
@NullMarked
package dev.solvent.layers.internal.plain;

import org.jspecify.annotations.NullMarked;
