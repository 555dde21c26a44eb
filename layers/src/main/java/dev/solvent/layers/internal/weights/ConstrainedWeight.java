package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Parameter;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One parameter and its constraint: where it starts, how it is kept near, and where it ends. */
public final class ConstrainedWeight {
  private static final double LARGE_MOVE = 0.25;
  private static final double WORTHWHILE = 0.99;

  public final String name;
  public final Parameter parameter;
  public final WeightSpec spec;
  public final @Nullable Gain gain;
  public final TrainingWatch watch;
  public final Way way = new Way();

  /** Whether it is in a TorchScript module, which reads the stored array and asks no store. */
  public final boolean inModule;

  private volatile @Nullable WeightGeometry geometry;

  /** Takes a parameter by its name in a block, and the block's kind for messages. */
  public ConstrainedWeight(
      String owner, String key, Parameter parameter, WeightSpec spec, boolean inModule) {
    name = (owner + " " + key).strip();
    this.parameter = parameter;
    this.spec = spec;
    this.inModule = inModule;
    if (inModule && spec.gain()) {
      throw new IllegalArgumentException(
          "A TorchScript module reads " + name + " as it is stored, so it cannot have a gain");
    }
    gain = spec.gain() ? new Gain(key + "_gain") : null;
    watch = new TrainingWatch(name, spec.penalty());
  }

  /** Returns whether it has been put on its manifold. */
  public boolean isPlaced() {
    return geometry != null && parameter.isInitialized();
  }

  /** Returns whether the stored array is all there is to the weight. */
  public boolean isBare() {
    return gain == null && geometry().storesWeight;
  }

  /** Returns its geometry, once it is placed. */
  public WeightGeometry geometry() {
    WeightGeometry known = geometry;
    if (known == null || !parameter.isInitialized()) {
      throw new IllegalStateException(
          "The constrained weight " + name + " is not initialized; call Trainer.initialize first");
    }
    return known;
  }

  /**
   * Replaces what the initializer drew with the identity, or a point from the engine's generator.
   */
  public void placeAtStart() {
    place(
        (shaped, scratch) -> {
          Tensor like = Tensor.of(parameter.getArray());
          if (spec.identityStart()) {
            return Projection.of(shaped, shaped.identity(like), "The identity", name).point();
          }
          return shaped.randomPoint(
              scratch,
              scratch.randomInteger(0, Long.MAX_VALUE, new Shape(), DataType.INT64).getLong());
        });
  }

  /** Keeps a weight that is on the manifold, and projects any other. */
  public void placeNearby() {
    place(
        (shaped, scratch) -> nearby(shaped, Tensor.of(parameter.getArray()), "The present value"));
  }

  /** Makes the weight in use the given one, or the nearest to it that the manifold has. */
  public void set(NDArray value) {
    WeightGeometry shaped = geometry();
    if (!value.getShape().equals(shaped.weightShape)) {
      throw new IllegalArgumentException(
          name + " has shape " + shaped.weightShape + ", not " + value.getShape());
    }
    NDArray array = parameter.getArray();
    try (Workspace scratch = Workspace.temporary(array.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor given =
          Tensor.of(array).constant(NativeArrays.toDoubles(value), value.getShape().getShape());
      NativeArrays.assign(array, shaped.stored(nearby(shaped, given, "The new value")).array());
    }
  }

  /**
   * Returns a point of the manifold in place of one that is outside the basin. If there is none,
   * that is reported, and the result is null.
   */
  public @Nullable Tensor broughtBack(Tensor point) {
    if (!Double.isFinite(point.stopGradient().abs().max().toDouble())) {
      watch.lost("is not finite");
      return null;
    }
    try (TorchAutograd paused = TorchAutograd.paused()) {
      WeightGeometry shaped = geometry();
      return shaped.basin.nearest(shaped.precise(point.stopGradient())).toType(point.dataType());
    } catch (ArithmeticException e) {
      watch.lost("has no way back to its manifold");
      return null;
    }
  }

  /** Returns ‖c‖ of the stored point. */
  public double feasibility() {
    WeightGeometry shaped = geometry();
    try (Workspace scratch = Workspace.temporary(parameter.getArray().getManager())) {
      return shaped.manifold.constraint(storedPoint(shaped)).norm().toDouble();
    }
  }

  /** Returns ‖c‖ of a weight as a plain block holds it. */
  public double feasibilityOf(NDArray weight) {
    WeightGeometry shaped = geometry();
    try (Workspace scratch = Workspace.temporary(weight.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor held = shaped.precise(Tensor.of(weight));
      return shaped
          .manifold
          .constraint(shaped.pointOf(gain == null ? held : gain.removedFrom(held)))
          .norm()
          .toDouble();
    }
  }

  /** Returns the weight nearest to the one in use that is on the manifold, with its gains. */
  public NDArray finished(NDManager manager) {
    WeightGeometry shaped = geometry();
    try (Workspace scratch = Workspace.temporary(manager);
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor point = storedPoint(shaped);
      Tensor c = shaped.manifold.constraint(point);
      Supplier<Tensor> dissolved = () -> shaped.manifold.dissolve(point, c);
      Tensor inUse = shaped.basin.contains(point, c, dissolved) ? dissolved.get() : point;
      Tensor finished = shaped.basin.nearest(inUse);
      double move = Projection.relativeDistance(finished, inUse);
      if (move > LARGE_MOVE) {
        TrainingWatch.LOG.warn(
            "{} was far from its manifold, so export moved it by {}% and the outputs may differ. {}",
            name, Math.round(100 * move), TrainingWatch.ADVICE);
      }
      Tensor weight = shaped.weight(finished);
      return NativeArrays.copy(
          (gain == null ? weight : gain.appliedTo(weight)).array(),
          parameter.getArray().getDataType(),
          manager);
    } catch (ArithmeticException e) {
      throw new IllegalStateException(
          name + " has collapsed or diverged. " + e.getMessage() + ". " + TrainingWatch.ADVICE, e);
    }
  }

  private Tensor storedPoint(WeightGeometry shaped) {
    return shaped.point(shaped.precise(Tensor.of(parameter.getArray()).stopGradient()));
  }

  private Tensor nearby(WeightGeometry shaped, Tensor weight, String subject) {
    Projection projection;
    double move = Double.POSITIVE_INFINITY;
    double before;
    // The point and the gains are fitted in turn. For a wide weight, one turn is exact.
    do {
      before = move;
      projection =
          Projection.of(shaped, gain == null ? weight : gain.removedFrom(weight), subject, name);
      move = projection.move();
      if (gain != null) {
        Tensor rows = shaped.weight(projection.point());
        gain.fit(rows, shaped.precise(weight));
        move = Projection.relativeDistance(gain.appliedTo(rows), shaped.precise(weight));
      }
    } while (gain != null && move > Projection.rounding(weight) && move < WORTHWHILE * before);
    if (move > Projection.rounding(weight)) {
      TrainingWatch.LOG.info(
          "{} was projected onto the {} manifold, which moved it by {}%",
          name, shaped.manifold.name(), String.format(Locale.ROOT, "%.3g", 100 * move));
    }
    return projection.point();
  }

  private void place(BiFunction<WeightGeometry, NDManager, Tensor> choose) {
    NDArray array = parameter.getArray();
    try (Workspace scratch = Workspace.temporary(array.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      WeightGeometry shaped = new WeightGeometry(name, spec, array, inModule, scratch.manager());
      if (gain != null) {
        gain.initializeFor(parameter);
      }
      NDArray stored = shaped.stored(choose.apply(shaped, scratch.manager())).array();
      if (stored.getShape().equals(array.getShape())) {
        NativeArrays.assign(array, stored);
      } else {
        Parameters.replaceArray(
            parameter, NativeArrays.copy(stored, array.getDataType(), array.getManager()));
      }
      geometry = shaped;
    }
  }
}
