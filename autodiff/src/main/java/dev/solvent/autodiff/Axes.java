package dev.solvent.autodiff;

/** Checks axes and positions, which count from the end when negative. */
final class Axes {
  private Axes() {}

  static int one(String op, Tensor x, int axis) {
    return one(op, x, axis, x.rank());
  }

  static int one(String op, Tensor x, int axis, int rank) {
    if (axis < -rank || axis >= rank) {
      throw Failures.shapes(op, "there is no axis " + axis, x);
    }
    return axis < 0 ? axis + rank : axis;
  }

  /** The given axes in their order, or all axes if none is given. */
  static long[] orAll(String op, Tensor x, int[] axes) {
    long[] checked = new long[axes.length == 0 ? x.rank() : axes.length];
    boolean[] seen = new boolean[x.rank()];
    for (int i = 0; i < checked.length; i++) {
      int axis = axes.length == 0 ? i : one(op, x, axes[i]);
      if (seen[axis]) {
        throw Failures.shapes(op, "axis " + axis + " is given twice", x);
      }
      seen[axis] = true;
      checked[i] = axis;
    }
    return checked;
  }

  /** A position along an axis; {@code slack} is 1 where the end itself is allowed. */
  static long position(String op, Tensor x, int axis, long position, int slack) {
    long size = x.shape().get(axis);
    if (position < -size || position >= size + slack) {
      throw Failures.shapes(op, "position " + position + " is outside axis " + axis, x);
    }
    return position < 0 ? position + size : position;
  }

  static Tensor requireMatrices(String op, Tensor x) {
    if (x.rank() < 2) {
      throw Failures.shapes(op, "it needs a matrix or a batch of matrices", x);
    }
    return x;
  }

  static Tensor requireSquare(String op, Tensor x) {
    if (x.rank() < 2 || x.size(-1) != x.size(-2)) {
      throw Failures.shapes(op, "it needs a square matrix or a batch of them", x);
    }
    return x;
  }
}
