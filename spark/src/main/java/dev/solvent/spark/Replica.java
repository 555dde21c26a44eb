package dev.solvent.spark;

import ai.djl.engine.EngineException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import ai.djl.training.loss.Loss;
import ai.djl.training.loss.SoftmaxCrossEntropyLoss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.DjlFields;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.PinnedBuffers;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.internal.pullback.Pulling;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.optimizers.internal.Resumable;
import java.nio.FloatBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** One copy of the network and its optimizer. It lives in the manager that it was made in. */
final class Replica {
  /** With the channels innermost, libtorch's convolutions and pooling are a third faster. */
  private static final Kernel CHANNELS_LAST =
      Kernel.of(
          "x: Tensor",
          "torch.permute(torch.clone(torch.permute(x, [0, 2, 3, 1]), memory_format=0), [0, 3, 1, 2]) if torch.eq(torch.dim(x), 4) else x");

  final Block network;
  final Optimizer optimizer;
  private final Recipe recipe;
  private final NDManager manager;
  private final Loss plainLoss;
  private final Loss loss;
  private final Map<String, Parameter> parameters = new LinkedHashMap<>();

  Replica(Recipe recipe, NDManager manager) {
    this.recipe = recipe;
    this.manager = manager;
    CpuConvolutions.ensureSound();
    network = recipe.network().open().create();
    network.initialize(manager, DataType.FLOAT32, new Shape(1).add(recipe.inputShape()));
    network.getParameters().values().stream()
        .distinct()
        .forEach(parameter -> parameters.put(Integer.toString(parameters.size()), parameter));
    plainLoss = recipe.loss().open().create();
    loss = Constraints.penalize(plainLoss, network);
    optimizer = recipe.optimizer().open().create(network);
  }

  /** Takes a step on each batch, and returns where that led. */
  Snapshot train(List<List<float[]>> batches) {
    long examples = 0;
    double losses = 0;
    for (List<float[]> batch : batches) {
      losses += step(batch) * batch.size();
      examples += batch.size();
    }
    return snapshot(examples, losses / (double) examples);
  }

  Snapshot snapshot(long examples, double meanLoss) {
    Map<String, float[]> arrays = new HashMap<>();
    Map<String, Long> counts = new HashMap<>();
    BiConsumer<String, NDArray> keep = (name, array) -> arrays.put(name, array.toFloatArray());
    parameters.forEach((name, parameter) -> keep.accept(name, parameter.getArray()));
    Resumable.of(optimizer).save(parameters, counts::put, keep);
    return new Snapshot(arrays, counts, examples, meanLoss);
  }

  /** A mean of points on a manifold is off it, and pull-back would train on that mean as it is. */
  Snapshot settled(Snapshot mean) {
    if (Networks.byParameter(network).values().stream().noneMatch(each -> each.way.isPullBack())) {
      return mean;
    }
    load(mean);
    Pulling.finishAll(network);
    return snapshot(mean.examples(), mean.loss());
  }

  void load(Snapshot snapshot) {
    BiConsumer<String, NDArray> fill =
        (name, array) -> {
          float[] values = snapshot.arrays().get(name);
          if (values == null || values.length != array.size()) {
            throw new IllegalArgumentException(
                "The network and the optimizer must be built alike every time");
          }
          try (NDArray source = NativeArrays.of(manager, array.getShape(), values)) {
            NativeArrays.assign(array, source);
          }
        };
    parameters.forEach((name, parameter) -> fill.accept(name, parameter.getArray()));
    Resumable.of(optimizer).restore(parameters, snapshot.counts(), fill);
  }

  /** DJL allows one gradient collector in a JVM, so tasks use PyTorch's autograd without one. */
  private double step(List<float[]> batch) {
    int inputs = recipe.inputSize();
    int labels = batch.get(0).length - inputs;
    Shape rows = new Shape(batch.size());
    double value;
    try (NDManager scratch = manager.newSubManager();
        TorchAutograd recording = TorchAutograd.firstOrder()) {
      NDList data =
          new NDList(
              CHANNELS_LAST.array(
                  scratch, columns(scratch, batch, 0, rows.add(recipe.inputShape()))));
      NDList truth =
          new NDList(columns(scratch, batch, inputs, labels == 1 ? rows : rows.add(labels)));
      NDArray total =
          PinnedBuffers.run(
              scratch,
              () -> {
                NDList outputs =
                    network.forward(new ParameterStore(scratch, false), data, truth, null);
                requireClasses(truth.head(), outputs.head().getShape());
                return loss.evaluate(truth, outputs);
              });
      value = Tensor.of(total).mean().toDouble();
      TorchAutograd.backward(total);
    } catch (EngineException e) {
      throw new IllegalArgumentException(
          "The network or its loss cannot take these inputs and labels, in a batch of "
              + batch.size()
              + ": "
              + Kernel.reason(e),
          e);
    }
    try (TorchAutograd paused = TorchAutograd.paused()) {
      for (Parameter parameter : parameters.values()) {
        if (parameter.requiresGradient()) {
          try (NDArray gradient = parameter.getArray().getGradient()) {
            optimizer.update(parameter.getId(), parameter.getArray(), gradient);
          }
        }
      }
    }
    return value;
  }

  /** DJL's cross-entropy would take any numbers, and any count of them, for classes. */
  private void requireClasses(NDArray labels, Shape scores) {
    if (!(plainLoss instanceof SoftmaxCrossEntropyLoss)
        || !(boolean) DjlFields.read(SoftmaxCrossEntropyLoss.class, "sparseLabel", plainLoss)) {
      return;
    }
    int axis = (int) DjlFields.read(SoftmaxCrossEntropyLoss.class, "classAxis", plainLoss);
    long wanted = scores.size() / scores.get(Math.floorMod(axis, scores.dimension()));
    if (labels.size() != wanted) {
      throw new IllegalArgumentException(
          "After its input, a row has "
              + labels.size() / labels.size(0)
              + " numbers, but this loss takes "
              + wanted / labels.size(0)
              + ": the index of the class. Check the input's shape, and do not encode classes one-hot.");
    }
    for (float label : labels.toFloatArray()) {
      if (label != Math.rint(label)) {
        throw new IllegalArgumentException(
            "A label is " + label + ", but this loss takes the index of a class");
      }
    }
  }

  private static NDArray columns(NDManager manager, List<float[]> batch, int from, Shape shape) {
    FloatBuffer values = FloatBuffer.allocate(Math.toIntExact(shape.size()));
    batch.forEach(example -> values.put(example, from, values.capacity() / batch.size()));
    return NativeArrays.of(manager, shape, values.array());
  }
}
