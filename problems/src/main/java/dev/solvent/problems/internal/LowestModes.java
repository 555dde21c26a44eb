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
import java.util.Arrays;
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
  private static final double SEPARATION = 1e-2;

  private static final int ROUNDS = 5;

  /**
   * Eigenvectors as columns, the root of the M - σB that found them if one did, and whether the
   * search came to its end.
   */
  public record Modes(Tensor vectors, Pencil.@Nullable Root shifted, boolean settled) {}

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
    Supplier<@Nullable Transform> nearZero = () -> nearZero(diagonal, allowance);
    if (whole) {
      phases.tryStep(Double.NaN, Double.NaN);
      return decomposed(direct(allowance), nearZero, diagonal.eye(order));
    }
    Transform transform = nearZero.get();
    transform = transform == null ? direct(allowance) : transform;
    if (transform == null) {
      return null;
    }
    Tensor start =
        Tensor.of(
            NativeArrays.gaussian(
                Workspace.managerFor(diagonal.array()),
                DataType.FLOAT64,
                diagonal.shape(),
                phases.seed()));
    Lanczos run = search(transform, start);
    boolean settled = settles(run, transform, order, products);
    for (int round = 1, more = 3; !settled && round < ROUNDS; round++, more *= 3) {
      Transform closer = closer(run, transform, more * allowance);
      if (closer != null) {
        transform = closer;
        run = search(closer, start);
      }
      settled = settles(run, transform, order, more * products);
    }
    return modes(transform, run.vectors(wanted).transpose(), settled);
  }

  /**
   * The direct operator blurs eigenvalues that are tiny beside its largest, and the inverse the
   * others.
   */
  private @Nullable Modes decomposed(
      @Nullable Transform direct, Supplier<@Nullable Transform> inverting, Tensor identity) {
    long order = identity.size(0);
    LinearAlgebra.Eigen all = direct == null ? null : LinearAlgebra.eigh(apply(direct, identity));
    boolean sharp =
        all != null
            && Math.abs(all.values().get(order - wanted).toDouble())
                >= 1e-6 * Vectors.largest(all.values());
    Transform inverse = sharp ? null : inverting.get();
    Transform used = inverse == null ? direct : inverse;
    all = inverse == null ? all : LinearAlgebra.eigh(apply(inverse, identity));
    return used == null || all == null
        ? null
        : modes(used, all.vectors().slice(1, order - wanted, order).flip(1), true);
  }

  private @Nullable Transform direct(double allowance) {
    Pencil.Root root = mass == null ? Pencil.Root.NONE : pencil.factor(0, 1, allowance);
    return root == null ? null : new Transform(root, Double.NaN);
  }

  /**
   * A matrix with no negative diagonal entry is often semidefinite, with its lowest eigenvalues
   * crowded near 0. They are below its least diagonal entry, so the shift is small beside that,
   * unless rounding needs more.
   */
  private @Nullable Transform nearZero(Tensor diagonal, double allowance) {
    double[] sorted =
        Arrays.stream(diagonal.toDoubles()).filter(entry -> entry != 0).sorted().toArray();
    double ofMass =
        Vectors.length(weighted(Probes.like(diagonal))) / Math.sqrt((double) diagonal.size());
    if (sorted.length == 0 || !(ofMass > 0)) {
      return null;
    } else if (sorted[0] < 0) {
      return belowHugeEntries(sorted, ofMass, allowance);
    }
    double least = 1e-8 * sorted[0];
    double safe = 1e-12 * sorted[sorted.length / 2];
    Transform near = inverting(-least / ofMass, allowance);
    near = near == null && safe > least ? inverting(-safe / ofMass, allowance) : near;
    return near == null ? belowHugeEntries(sorted, ofMass, allowance) : near;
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

  /**
   * An indefinite matrix needs a shift from the start only if huge entries would blur its low end.
   */
  private @Nullable Transform belowHugeEntries(double[] sorted, double ofMass, double allowance) {
    for (double depth = 2 * Math.abs(sorted[0]);
        depth < 1e-6 * sorted[sorted.length - 1];
        depth *= 10) {
      Transform below = inverting(-depth / ofMass, allowance);
      if (below != null) {
        return below;
      }
    }
    return null;
  }

  private Lanczos search(Transform transform, Tensor start) {
    return new Lanczos(v -> apply(transform, v), start, wanted);
  }

  /**
   * Runs until the wanted values have converged and a new start brings no better one, or a limit of
   * the solve is reached. Returns false if the products run out first.
   */
  private boolean settles(Lanczos run, Transform transform, long order, long products) {
    // A random vector has about 1 / √n of a missed eigenvector.
    double separation = SEPARATION / Math.sqrt((double) order);
    double settled = Double.NaN;
    for (long taken = run.advance(); taken < products; taken += run.advance()) {
      double sum = IntStream.range(0, wanted).mapToDouble(run::value).sum();
      double worst = IntStream.range(0, wanted).mapToDouble(i -> error(run, i)).max().orElseThrow();
      if (!phases.tryStep(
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
          || run.residual(wanted) <= separation * (run.value(wanted - 1) - run.value(wanted))) {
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

  private Modes modes(Transform transform, Tensor columns, boolean settled) {
    Tensor x = transform.root().backward().apply(columns);
    return new Modes(
        x.div(x.mul(weighted(x)).sum(0).sqrt()),
        transform.inverts() ? transform.root() : null,
        settled);
  }

  private Tensor weighted(Tensor x) {
    return mass == null ? x : mass.apply(x);
  }
}
