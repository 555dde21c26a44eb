/**
 * Labelled images as DJL datasets, and their downloads. Start at {@link
 * dev.solvent.datasets.ImageDataset}.
 */
@NullMarked
package dev.solvent.datasets;

import org.jspecify.annotations.NullMarked;
