package dev.solvent.datasets.internal.content;

/** What a file holds: a grid, a graph, or a table whose meaning is still open. */
public interface Content {}
