package dev.solvent.solvers.internal.sparse;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Landscape;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The landscape of f + μ‖x‖₁. The gradient of an iterate is its least subgradient, and its
 * Euclidean gradient is that of f. Directions and curvature are those of the face that the iterate
 * lies on.
 */
public final class Penalized implements Landscape {
  private final Cost smooth;
  private final L1Term term;
  private final Bases bases;

  /**
   * Those of XᵀX = I in the last subproblem, where the next one starts. No workspace frees them.
   */
  private double[] multipliers = {};

  /** Adds a term to a smooth cost. */
  public Penalized(Cost smooth, L1Term term) {
    this.smooth = smooth;
    this.term = term;
    bases = term.bases;
  }

  @Override
  public @Nullable Iterate at(Tensor trial) {
    Iterate at = Iterate.of(smooth.function(), () -> finish(trial), trial, this::leastSubgradient);
    if (at == null) {
      return null;
    }
    double value = at.value() + term.weight * at.x().abs().sum().toDouble();
    return new Iterate(at.x(), value, at.gradient(), at.gradientNorm(), at.euclidean());
  }

  /**
   * Evaluates at the nearest point of the manifold, which has lost the zeros. Keeping them, as
   * {@link #at} does, can take a point far where two columns share only tiny entries.
   */
  public @Nullable Iterate atPolarFactor(Tensor trial) {
    return at(smooth.manifold().finish(trial));
  }

  /** The t of a proximal step that could take any entry to zero, and so the longest of any use. */
  public double longestStep() {
    return 1 / term.weight;
  }

  /** The tangent v that minimises ⟨∇f, v⟩ + ‖v‖² / 2t + μ‖x + v‖₁. */
  public Tensor proximalStep(Iterate from, double t) {
    Tensor x = from.x();
    return Workspace.compute(
        x,
        scratch ->
            shrink(x, x.addScaled(from.euclidean(), -t), x.onesLike().mul(t * term.weight), 1, -t)
                .sub(x));
  }

  @Override
  public double value(Tensor trial) {
    Iterate at = at(trial);
    return at == null ? Double.NaN : at.value();
  }

  /** The landscape among the points with the signs and zeros of an iterate. */
  public Landscape face(Iterate at) {
    return new PulledBack(term.onFaceOf(at.x(), smooth));
  }

  @Override
  public UnaryOperator<Tensor> projection(Iterate at) {
    return face(at).projection(at);
  }

  @Override
  public Tensor admissible(Iterate at, Tensor direction) {
    return projection(at).apply(direction);
  }

  @Override
  public UnaryOperator<Tensor> hessian(Iterate at) {
    Landscape face = face(at);
    return face.hessian(requireNonNull(face.at(at.x())));
  }

  @Override
  public UnaryOperator<Tensor> preconditioner(Iterate at) {
    return face(at).preconditioner(at);
  }

  @Override
  public Iterate entered(Iterate onManifold) {
    return onManifold;
  }

  @Override
  public Iterate finished(Iterate at) {
    return at;
  }

  @Override
  public @Nullable Iterate review(Iterate at, Event event) {
    return null;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }

  private Tensor finish(Tensor trial) {
    Tensor sparse = bases.finishKeepingZeros(trial);
    return sparse == null ? smooth.manifold().finish(trial) : sparse;
  }

  /**
   * The shortest vector of ∇f + μ ∂‖x‖₁ plus a normal vector. It is zero just at the stationary
   * points, and depends on no step length. An inexact solve can only make it longer.
   */
  private Tensor leastSubgradient(Tensor x, Tensor gradient) {
    return Double.isFinite(Vectors.length(gradient))
        ? shrink(x, gradient.addScaled(x.sign(), term.weight), x.eq(0).mul(term.weight), 0, 1)
        : gradient;
  }

  /** Solves a {@link Shrinkage} whose multipliers are those of the problem times {@code unit}. */
  private Tensor shrink(Tensor point, Tensor centre, Tensor thresholds, double level, double unit) {
    Tensor x = bases.stack(point);
    long[] shape = {x.size(0), x.size(2), x.size(2)};
    double[] last = Arrays.copyOf(multipliers, Math.toIntExact(new Shape(shape).size()));
    Shrinkage.Guess found =
        new Shrinkage(x, bases.stack(centre), bases.stack(thresholds), level)
            .solve(x.constant(last, shape).mul(unit));
    multipliers = found.s().div(unit).toDoubles();
    return bases.point(found.z());
  }
}
