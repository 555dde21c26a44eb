/** Shared between Solvent's modules. No part of the API. */
@NullMarked
package dev.solvent.optimizers.internal;

import org.jspecify.annotations.NullMarked;
