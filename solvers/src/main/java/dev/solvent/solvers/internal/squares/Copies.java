package dev.solvent.solvers.internal.squares;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.Factored;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * How a point falls into copies that can move on their own.
 *
 * @param ofPart the stack that each part of the point comes from
 */
record Copies(List<Stack> stacks, List<Stack> ofPart) {
  /** Looks at the manifold near a point. With dense residuals, all of it is one copy. */
  static Copies at(Manifold manifold, Tensor x, boolean dense) {
    UnaryOperator<Tensor> projection = manifold.tangentProjection(x);
    List<Stack> stacks = new ArrayList<>();
    List<Stack> ofPart = new ArrayList<>();
    Stack last = new Stack(0, 0, 0, 0, 0, 0);
    for (Manifold factor : dense ? List.of(manifold) : Factored.of(manifold)) {
      Shape shape = factor.shape();
      int offset = last.offset() + last.copies() * last.size();
      int copies = dense || shape.dimension() == 0 ? 1 : (int) shape.get(0);
      int size = (int) (shape.size() / copies);
      if (copies > 1 && areTied(projection, x, offset, copies, size)) {
        throw new IllegalArgumentException(
            "Residuals can touch only copies that move on their own, and the rows of "
                + factor
                + " do not. Use Manifolds.power, or Residuals.of.");
      }
      // The trace of a projection is its rank.
      double trace = 0;
      for (int i = offset; i < offset + size; i++) {
        int entry = i;
        trace +=
            Autodiff.value(
                p -> projection.apply(Probes.unit(p, entry)).reshape(-1).get(entry), x.array());
      }
      last =
          new Stack(
              offset,
              copies,
              size,
              (int) Math.round(trace),
              last.firstCopy() + last.copies(),
              last.unknown(last.copies()));
      stacks.add(last);
      Tensor own = x.reshape(-1).slice(0, offset, offset + shape.size()).reshape(shape);
      for (Tensor part : factor.lift(own)) {
        if (!dense && (part.rank() == 0 || part.size(0) != copies)) {
          throw new IllegalArgumentException(
              "Residuals cannot touch single rows of "
                  + factor
                  + ". Use Manifolds.power, or Residuals.of.");
        }
        ofPart.add(last);
      }
    }
    return new Copies(stacks, ofPart);
  }

  /** The number of tangent coordinates in all. */
  int unknowns() {
    Stack last = stacks.get(stacks.size() - 1);
    return last.unknown(last.copies());
  }

  /** Whether a move of the even copies drags the odd ones along. */
  private static boolean areTied(
      UnaryOperator<Tensor> projection, Tensor x, int offset, int copies, int size) {
    double[] isEven = new double[(int) x.size()];
    for (int copy = 0; copy < copies; copy += 2) {
      Arrays.fill(isEven, offset + copy * size, offset + (copy + 1) * size, 1);
    }
    Tensor even = x.constant(isEven, x.shape().getShape());
    Tensor move = Vectors.gaussian(x, 0).mul(even);
    return Vectors.length(projection.apply(move).mul(even.eq(0)))
        > Math.sqrt(NativeArrays.epsilon(x.dataType())) * Vectors.length(move);
  }
}
