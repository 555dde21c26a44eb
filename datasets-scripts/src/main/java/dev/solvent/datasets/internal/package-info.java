/** Decoding that the readers share. Not API: it may change in any release. */
@NullMarked
package dev.solvent.datasets.internal;

import org.jspecify.annotations.NullMarked;
