package dev.solvent.layers;

import ai.djl.Device;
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
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One parameter and its constraint: where it starts, what a forward pass sees, and where it ends.
 */
final class ConstrainedWeight {
  private static final Logger LOG = LoggerFactory.getLogger(Constraints.class);
  private static final double LARGE_MOVE = 0.25;

  final String name;
  final Parameter parameter;
  final Constraint constraint;
  private final Map<Device, Evaluations> evaluations = new ConcurrentHashMap<>();
  private final TrainingWatch watch;
  private volatile @Nullable WeightGeometry geometry;

  ConstrainedWeight(String name, Parameter parameter, Constraint constraint) {
    this.name = name;
    this.parameter = parameter;
    this.constraint = constraint;
    watch = new TrainingWatch(name, constraint.penalty);
  }

  boolean isPlaced() {
    return geometry != null && parameter.isInitialized();
  }

  WeightGeometry geometry() {
    WeightGeometry known = geometry;
    if (known == null || !parameter.isInitialized()) {
      throw new IllegalStateException(
          "The constrained weight " + name + " is not initialized; call Trainer.initialize first");
    }
    return known;
  }

  /** Replaces what the initializer drew with a random point, seeded from the engine's generator. */
  void placeAtRandom() {
    place(
        (shaped, scratch) ->
            shaped.randomPoint(
                scratch,
                scratch.randomInteger(0, Long.MAX_VALUE, new Shape(), DataType.INT64).getLong()));
  }

  /** Keeps a weight that is on the manifold, and projects any other. */
  void placeNearby() {
    place(
        (shaped, scratch) -> {
          Tensor weight = Tensor.of(parameter.getArray());
          Tensor given;
          Tensor finished;
          try {
            given = shaped.pointOf(weight);
            finished = shaped.manifold.finish(given);
          } catch (ArithmeticException e) {
            throw new IllegalArgumentException(
                "The present value of " + name + " cannot be constrained. " + e.getMessage(), e);
          }
          double move = relativeDistance(shaped.weight(finished), shaped.precise(weight));
          if (move <= 100 * NativeArrays.epsilon(weight.dataType())) {
            return given;
          }
          LOG.info(
              "{} was projected onto the {} manifold, which moved it by {}%",
              name, shaped.manifold.name(), String.format(Locale.ROOT, "%.3g", 100 * move));
          return finished;
        });
  }

  Evaluations on(Device device) {
    return evaluations.computeIfAbsent(device, unused -> new Evaluations(geometry(), watch));
  }

  /** penalty · ‖c(W)‖², in the current workspace. */
  Tensor penalty(Device device) {
    Tensor c = on(device).constraint(parameter.getArray());
    Tensor squared = c.dot(c);
    watch.penalized(geometry(), squared);
    return squared.mul(constraint.penalty);
  }

  double feasibility() {
    WeightGeometry shaped = geometry();
    try (Workspace scratch = Workspace.temporary(parameter.getArray().getManager())) {
      return shaped.manifold.constraint(storedPoint(shaped)).norm().toDouble();
    }
  }

  /** ‖c‖ of a weight as a plain block holds it. */
  double feasibilityOf(NDArray weight) {
    WeightGeometry shaped = geometry();
    try (Workspace scratch = Workspace.temporary(weight.getManager())) {
      return shaped
          .manifold
          .constraint(shaped.pointOf(Tensor.of(weight).stopGradient()))
          .norm()
          .toDouble();
    }
  }

  /** The weight nearest to the one in use that is on the manifold. */
  NDArray finished(NDManager manager) {
    WeightGeometry shaped = geometry();
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor inUse = shaped.manifold.dissolve(storedPoint(shaped));
      Tensor finished = shaped.manifold.finish(inUse);
      double move = relativeDistance(finished, inUse);
      if (move > LARGE_MOVE) {
        LOG.warn(
            "{} was far from its manifold, so export moved it by {}% and the outputs will differ. {}",
            name, Math.round(100 * move), TrainingWatch.ADVICE);
      }
      return NativeArrays.copy(
          shaped.weight(finished).array(), parameter.getArray().getDataType(), manager);
    } catch (ArithmeticException e) {
      throw new IllegalStateException(
          name + " has collapsed or diverged. " + e.getMessage() + ". " + TrainingWatch.ADVICE, e);
    }
  }

  private Tensor storedPoint(WeightGeometry shaped) {
    return shaped.point(shaped.precise(Tensor.of(parameter.getArray()).stopGradient()));
  }

  private void place(BiFunction<WeightGeometry, NDManager, Tensor> choose) {
    NDArray array = parameter.getArray();
    try (Workspace scratch = Workspace.temporary(array.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      WeightGeometry shaped =
          new WeightGeometry(
              name, constraint, array.getShape(), array.getDataType(), scratch.manager());
      NDArray stored =
          choose.apply(shaped, scratch.manager()).reshape(shaped.storedShape()).array();
      if (stored.getShape().equals(array.getShape())) {
        NativeArrays.assign(array, stored);
      } else {
        Parameters.replaceArray(
            parameter, NativeArrays.copy(stored, array.getDataType(), array.getManager()));
      }
      geometry = shaped;
      evaluations.clear();
    }
  }

  private static double relativeDistance(Tensor a, Tensor b) {
    return a.sub(b).norm().toDouble() / Math.max(a.norm().toDouble(), Double.MIN_NORMAL);
  }
}
