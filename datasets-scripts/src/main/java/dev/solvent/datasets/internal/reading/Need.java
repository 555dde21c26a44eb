package dev.solvent.datasets.internal.reading;

/** What a file is read for. */
public enum Need {
  MATRIX,
  MATRIX_WITH_GAPS,
  GRAPH
}
