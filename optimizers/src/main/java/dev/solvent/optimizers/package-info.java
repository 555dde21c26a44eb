/** DJL optimizers that match PyTorch's, and checkpoints that hold their state. */
@NullMarked
package dev.solvent.optimizers;

import org.jspecify.annotations.NullMarked;
