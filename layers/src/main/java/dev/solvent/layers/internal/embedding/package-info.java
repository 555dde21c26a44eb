/** How an embedding table is read and stepped. This is no part of the API. */
@NullMarked
package dev.solvent.layers.internal.embedding;

import org.jspecify.annotations.NullMarked;
