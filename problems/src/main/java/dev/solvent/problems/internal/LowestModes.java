package dev.solvent.problems.internal;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Lanczos;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the lowest eigenvectors of Mx = λBx by the Lanczos method, on one of two operators. With B
 * = CCᵀ, -C⁻¹MC⁻ᵀ has the eigenvalues -λ. With M - σB = CCᵀ, C⁻¹BC⁻ᵀ has the eigenvalues 1 / (λ -
 * σ), which lie far apart just above σ. A round that does not converge shows where to put σ for the
 * next.
 *
 * @param negated the product with -M
 * @param mass the product with B, or null for the identity
 */
public record LowestModes(
    Pencil pencil,
    UnaryOperator<Tensor> negated,
    @Nullable UnaryOperator<Tensor> mass,
    int wanted,
    Phases phases) {
  private static final double TOLERANCE = 1e-10;

  /** How well the next eigenvalue must be known, beside its gap, to show that none was missed. */
  private static final double SEPARATION = 1e-3;

  private static final int ROUNDS = 5;

  /** Eigenvectors as columns, and the root of the M - σB that found them, if one did. */
  public record Modes(Tensor vectors, Pencil.@Nullable Root shifted) {}

  /** One of the two operators; the shift is NaN for the first. */
  private record Transform(Pencil.Root root, double shift) {
    boolean inverts() {
      return !Double.isNaN(shift);
    }

    double eigenvalue(double own) {
      return inverts() ? shift + 1 / own : -own;
    }
  }

  /** Works in the current workspace. Returns null if neither operator can be had. */
  public @Nullable Modes find(Tensor diagonal) {
    long order = diagonal.size();
    boolean whole = order <= 4 * Lanczos.basisFor(wanted);
    long products = 10 * Lanczos.basisFor(wanted);
    double productFlops =
        pencil.flopsOfAProduct() + 4.0 * (double) (order * Lanczos.basisFor(wanted));
    double allowance = whole ? Double.POSITIVE_INFINITY : 3 * productFlops * (double) products;
    Transform transform = first(diagonal, whole, allowance);
    if (transform == null) {
      return null;
    } else if (whole) {
      phases.mayStep(Double.NaN, Double.NaN);
      LinearAlgebra.Eigen all = LinearAlgebra.eigh(apply(transform, diagonal.eye(order)));
      return modes(transform, all.vectors().slice(1, order - wanted, order).flip(1));
    }
    Tensor start =
        Tensor.of(
            NativeArrays.gaussian(
                Workspace.managerFor(diagonal.array()),
                DataType.FLOAT64,
                diagonal.shape(),
                phases.seed()));
    Lanczos run = search(transform, start);
    for (int round = 1; !settles(run, transform, products) && round < ROUNDS; round++) {
      products *= 3;
      allowance *= 3;
      Transform closer = closer(run, transform, allowance);
      if (closer != null) {
        transform = closer;
        run = search(closer, start);
      }
    }
    return modes(transform, run.vectors(wanted).transpose());
  }

  /**
   * A matrix with a positive diagonal is often definite, with its lowest eigenvalues crowded near
   * 0.
   */
  private @Nullable Transform first(Tensor diagonal, boolean whole, double allowance) {
    double typical = Vectors.length(diagonal) / Vectors.length(weighted(Probes.like(diagonal)));
    boolean nearZero = diagonal.min().toDouble() >= 0 && typical > 0 && Double.isFinite(typical);
    Supplier<@Nullable Transform> inverting =
        () -> nearZero ? inverting(-1e-8 * typical, allowance) : null;
    Supplier<@Nullable Transform> direct =
        () -> {
          Pencil.Root root = mass == null ? Pencil.Root.NONE : pencil.factor(0, 1, allowance);
          return root == null ? null : new Transform(root, Double.NaN);
        };
    // An inverse blurs the higher eigenvalues, which a whole decomposition may be asked for.
    Transform preferred = (whole ? direct : inverting).get();
    return preferred == null ? (whole ? inverting : direct).get() : preferred;
  }

  /**
   * A shift just below the lowest eigenvalue. The factorisation fails for one that is not below.
   */
  private @Nullable Transform closer(Lanczos run, Transform now, double allowance) {
    double lowest = now.eigenvalue(run.value(0));
    double doubt = lowest - now.eigenvalue(run.value(0) + run.residual(0));
    double spread = now.eigenvalue(run.value(wanted)) - lowest;
    double room = now.inverts() ? (lowest - now.shift()) / 4 : run.scale();
    for (double below = Math.max(doubt, spread / 10); below > 0 && below < room; below *= 8) {
      Transform closer = inverting(lowest - below, allowance);
      if (closer != null) {
        return closer;
      }
    }
    return null;
  }

  private @Nullable Transform inverting(double shift, double allowance) {
    Pencil.Root root = pencil.factor(1, -shift, allowance);
    return root == null ? null : new Transform(root, shift);
  }

  private Lanczos search(Transform transform, Tensor start) {
    return new Lanczos(v -> apply(transform, v), start, wanted);
  }

  /**
   * Runs until the wanted values have converged and a new start brings no better one, or a limit of
   * the solve is reached. Returns false if the products run out first.
   */
  private boolean settles(Lanczos run, Transform transform, long products) {
    double settled = Double.NaN;
    for (long taken = run.advance(); taken < products; taken += run.advance()) {
      double sum = IntStream.range(0, wanted).mapToDouble(run::value).sum();
      double worst = IntStream.range(0, wanted).mapToDouble(i -> error(run, i)).max().orElseThrow();
      if (!phases.mayStep(
          IntStream.range(0, wanted).mapToDouble(i -> transform.eigenvalue(run.value(i))).sum(),
          worst)) {
        return true;
      } else if (worst > TOLERANCE) {
        continue;
      }
      if (wanted == 1) {
        return true;
      } else if (!(sum - settled
          <= wanted * TOLERANCE * size(run, wanted - 1) + 1e-14 * run.scale())) {
        settled = sum;
        run.startAnew();
        taken = 0;
      } else if (error(run, wanted) <= TOLERANCE
          || run.residual(wanted) <= SEPARATION * (run.value(wanted - 1) - run.value(wanted))) {
        return true;
      }
    }
    return false;
  }

  private static double error(Lanczos run, int index) {
    return run.residual(index) == 0 ? 0 : run.residual(index) / size(run, index);
  }

  /** What an eigenvalue's error is measured by: itself, unless it is lost among the larger ones. */
  private static double size(Lanczos run, int index) {
    return Math.max(Math.abs(run.value(index)), 1e-5 * run.scale());
  }

  private Tensor apply(Transform transform, Tensor v) {
    Tensor x = transform.root().backward().apply(v);
    return transform.root().forward().apply(transform.inverts() ? weighted(x) : negated.apply(x));
  }

  private Modes modes(Transform transform, Tensor columns) {
    Tensor x = transform.root().backward().apply(columns);
    return new Modes(
        x.div(x.mul(weighted(x)).sum(0).sqrt()), transform.inverts() ? transform.root() : null);
  }

  private Tensor weighted(Tensor x) {
    return mass == null ? x : mass.apply(x);
  }
}
