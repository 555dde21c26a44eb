/** Access to libtorch that Solvent's modules share. Not API: it may change in any release. */
@NullMarked
package dev.solvent.autodiff.internal;

import org.jspecify.annotations.NullMarked;
