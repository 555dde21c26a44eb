/** Example networks, the experiments of the CDOpt paper, and the use of a trained network. */
@NullMarked
package dev.solvent.training;

import org.jspecify.annotations.NullMarked;
