/** The training run behind {@code solvent train}. Not API: it may change in any release. */
@NullMarked
package dev.solvent.training.internal;

import org.jspecify.annotations.NullMarked;
