package dev.solvent.manifolds.internal.geometry;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;

/** Small steps on batches of vectors and matrices that the formulas share. */
final class Algebra {
  static final int[] VECTOR = {-1};
  static final int[] MATRIX = {-2, -1};

  private Algebra() {}

  static Tensor dot(Tensor a, Tensor b) {
    return a.mul(b).sum(VECTOR, true);
  }

  static Tensor length(Tensor a) {
    return a.norm(VECTOR, true);
  }

  static Tensor symmetric(Tensor a) {
    return a.add(a.matrixTranspose()).mul(0.5);
  }

  static Tensor skew(Tensor a) {
    return a.sub(a.matrixTranspose()).mul(0.5);
  }

  /** ABAᵀ. */
  static Tensor congruence(Tensor a, Tensor b) {
    return a.matMul(b).matMul(a.matrixTranspose());
  }

  /** Squares the error of nearly orthonormal columns, so that many steps do not let it grow. */
  static Tensor reorthonormalize(Tensor x) {
    return x.mul(1.5).addScaled(x.matMul(x.matrixTranspose().matMul(x)), -0.5);
  }

  /** A constant with a 1 at the first of the largest entries along an axis, and 0 elsewhere. */
  static Tensor firstLargest(Tensor x, int axis) {
    Tensor largest = x.eq(x.max(new int[] {axis}, true));
    return largest.mul(largest.cumSum(axis).eq(1));
  }

  static boolean any(Tensor condition) {
    return condition.sum().toDouble() > 0;
  }

  static double epsilon(Tensor like) {
    return NativeArrays.epsilon(like.dataType());
  }
}
