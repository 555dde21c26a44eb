/** How many threads libtorch has, and how they wait for each other. */
@NullMarked
package dev.solvent.autodiff.internal.threads;

import org.jspecify.annotations.NullMarked;
