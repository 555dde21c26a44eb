package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.MalformedModelException;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;

/** Runs blocks in tests. */
final class Nets {
  private Nets() {}

  static NDList run(Block block, NDList inputs, boolean training) {
    return block.forward(
        new ParameterStore(inputs.head().getManager(), false), new NDList(inputs), training);
  }

  /** Standard normal values in float32. */
  static NDArray floats(NDManager manager, long seed, long... shape) {
    return NativeArrays.gaussian(manager, DataType.FLOAT32, new Shape(shape), seed);
  }

  /** A loss that is curved in every output. */
  static Loss wavyLoss() {
    return new Loss("wavy") {
      @Override
      public NDArray evaluate(NDList labels, NDList predictions) {
        return predictions.stream()
            .map(y -> Tensor.of(y).add(0.3).sin().sum())
            .reduce(Tensor::add)
            .orElseThrow()
            .array();
      }
    };
  }

  /** Moves every parameter a little, and so off its manifold. */
  static void perturb(Block block, double size) {
    for (Parameter parameter : block.getParameters().values()) {
      NDArray array = parameter.getArray();
      try (Workspace scratch = Workspace.temporary(array.getManager())) {
        Tensor noise =
            Tensor.of(random(scratch.manager(), array.size(), array.getShape().getShape()))
                .toType(array.getDataType());
        NativeArrays.assign(array, Tensor.of(array).addScaled(noise, size).array());
      }
    }
  }

  static void backward(Block block, Loss loss, NDList inputs, Runnable between) {
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      NDArray value = loss.evaluate(inputs, run(block, inputs, true));
      between.run();
      collector.backward(value);
    }
  }

  static byte[] save(Block block) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    block.saveParameters(new DataOutputStream(bytes));
    return bytes.toByteArray();
  }

  static Block load(Block block, NDManager manager, byte[] bytes)
      throws IOException, MalformedModelException {
    block.loadParameters(manager, new DataInputStream(new ByteArrayInputStream(bytes)));
    return block;
  }

  static void assertSameOutputs(NDList actual, NDList expected, double tolerance) {
    assertThat(actual).hasSameSizeAs(expected);
    for (int i = 0; i < actual.size(); i++) {
      assertClose(actual.get(i), expected.get(i), tolerance);
    }
  }
}
