/** Speed and memory, as ratios taken in one run. */
@NullMarked
package dev.solvent.benchmarks;

import org.jspecify.annotations.NullMarked;
