/** The way to a server: proxies and redirects. */
@NullMarked
package dev.solvent.datasets.internal.download;

import org.jspecify.annotations.NullMarked;
