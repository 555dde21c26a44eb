/**
 * Labelled images as DJL datasets, and their downloads. Start at {@link
 * dev.solvent.datasets.ImageDataset}, or for pictures of your own at {@link
 * dev.solvent.datasets.ImageFolder}.
 */
@NullMarked
package dev.solvent.datasets;

import org.jspecify.annotations.NullMarked;
