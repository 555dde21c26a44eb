/** Pose graphs in the g2o format. */
@NullMarked
package dev.solvent.datasets.poses;

import org.jspecify.annotations.NullMarked;
