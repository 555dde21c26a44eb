package dev.solvent.solvers.internal.squares;

/**
 * A run of the manifold's variable that holds independent copies, one after another.
 *
 * @param offset where the run begins in the variable
 * @param size the entries of a copy
 * @param dimension the dimension of a copy's tangent space
 * @param firstCopy how many copies the runs before it hold
 * @param firstUnknown how many tangent coordinates they have
 */
record Stack(int offset, int copies, int size, int dimension, int firstCopy, int firstUnknown) {
  /** The first tangent coordinate of a copy. */
  int unknown(int copy) {
    return firstUnknown + copy * dimension;
  }
}
