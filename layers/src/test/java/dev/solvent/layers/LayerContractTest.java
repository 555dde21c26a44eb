package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.recurrent.RNN;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.initializer.Initializer;
import ai.djl.training.loss.Loss;
import ai.djl.util.Pair;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Memory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What every layer must do, in both ways to train, on three kinds of manifold, wide and tall. */
class LayerContractTest {
  /** A layer; {@code gates} blocks of rows are constrained in each parameter that is. */
  private record Case(
      String name, Supplier<LayerBuilder<?, ?>> builder, int gates, Shape... inputs) {
    Block on(ManifoldFamily family) {
      return builder.get().optManifold(family).optPenalty(0.3).optScale(1.5).build();
    }
  }

  private record Subject(
      Case layer,
      ManifoldFamily family,
      Method method,
      NDManager manager,
      Block block,
      NDList inputs) {
    Block fresh() {
      return layer.on(family);
    }
  }

  // DJL's getGradient puts its result in the model's manager, which one test caps.
  private static final Kernel GRADIENT =
      Kernel.of("x: Tensor", "torch.clone(unchecked_cast(Tensor, ops.prim.grad(x)))");

  private static final ManifoldFamily CUSTOM =
      (rows, columns) ->
          Manifolds.custom(
              new Shape(rows, columns), w -> w.square().sum(1).add(w.pow(4).sum(1)).sub(1));

  @TestFactory
  Stream<DynamicTest> theOutputIsThatOfThePlainLayerGivenTheWeightInUse() {
    return each(
        subject -> {
          NDList dissolved = plainOutputs(subject, Manifold::dissolve);
          Nets.assertSameOutputs(
              Nets.run(subject.block(), subject.inputs(), false), dissolved, 1e-12);
          NDList trained =
              subject.method() == Method.DISSOLVE
                  ? dissolved
                  : plainOutputs(subject, (manifold, w) -> w);
          try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
            Nets.assertSameOutputs(
                Nets.run(subject.block(), subject.inputs(), true), trained, 1e-12);
          }
          assertThat(subject.block().getOutputShapes(subject.layer().inputs()))
              .isEqualTo(dissolved.getShapes());
        });
  }

  @TestFactory
  Stream<DynamicTest> stepsLowerTheLossAndStayNearTheManifold() {
    return each(
        subject -> {
          DefaultTrainingConfig config =
              subject
                  .method()
                  .config(
                      subject.block(),
                      Nets.wavyLoss(),
                      Optimizers.adam().optLearningRate(0.01).build());
          DoubleSupplier loss =
              () ->
                  Nets.wavyLoss()
                      .evaluate(
                          subject.inputs(), Nets.run(subject.block(), subject.inputs(), false))
                      .getDouble();
          double before = loss.getAsDouble();
          for (int step = 0; step < 3; step++) {
            step(subject, config, subject.inputs());
          }
          assertThat(loss.getAsDouble()).isLessThan(before);
          assertThat(Constraints.feasibility(subject.block()))
              .isLessThan(subject.method() == Method.DISSOLVE ? 1 : 0.2);
        });
  }

  @TestFactory
  Stream<DynamicTest> gradientsMatchFiniteDifferences() {
    return each(subject -> assertGradients(subject, () -> {}));
  }

  @TestFactory
  Stream<DynamicTest> gradientsSurviveAGarbageCollectionBeforeTheBackwardPass() {
    return each(
        layer -> layer.name().matches("dense (wide|tall)|conv2d.*"),
        subject -> assertGradients(subject, Memory::collectAndOverwrite));
  }

  @TestFactory
  Stream<DynamicTest> nothingLeaksIntoTheModelsManager() {
    return each(
        subject -> {
          DefaultTrainingConfig config =
              subject
                  .method()
                  .config(
                      subject.block(),
                      Nets.wavyLoss(),
                      Optimizers.sgd().optLearningRate(1e-4).build());
          Loss loss = config.getLossFunction();
          NDManager model = subject.block().getParameters().valueAt(0).getArray().getManager();
          model.cap();
          List<Integer> counts = new ArrayList<>();
          for (int step = 0; step < 3; step++) {
            try (NDManager batch = subject.manager().newSubManager()) {
              NDList inputs =
                  new NDList(
                      subject.inputs().stream().map(x -> NativeArrays.copy(x, batch)).toList());
              step(subject, config, inputs);
              Nets.perturb(subject.block(), 0.001);
              loss.evaluate(inputs, Nets.run(subject.block(), inputs, false));
              Constraints.feasibility(subject.block());
            }
            counts.add(Memory.liveArrays(subject.manager()));
          }
          assertThat(counts).containsOnly(counts.get(0));
        });
  }

  @TestFactory
  Stream<DynamicTest> savingLoadingAndExportKeepTheOutputs() {
    return each(
        subject -> {
          NDList before = Nets.run(subject.block(), subject.inputs(), false);
          Block loaded = Nets.load(subject.fresh(), subject.manager(), Nets.save(subject.block()));
          Nets.assertSameOutputs(Nets.run(loaded, subject.inputs(), false), before, 0);
          assertThat(Constraints.feasibility(loaded))
              .isEqualTo(Constraints.feasibility(subject.block()))
              .isPositive();

          Block exported = Constraints.export(loaded, subject.manager());
          assertThat(Constraints.feasibility(loaded, exported)).isLessThan(1e-12);
          Block reloaded =
              Nets.load(
                  subject.layer().builder().get().buildUnconstrained(),
                  subject.manager(),
                  Nets.save(exported));
          assertThat(exported).hasSameClassAs(reloaded);
          // A(W) is within ‖c(W)‖² of the manifold.
          Nets.assertSameOutputs(
              Nets.run(reloaded, subject.inputs(), false),
              before,
              10 * Math.pow(Constraints.feasibility(loaded), 2));
        });
  }

  private static void assertGradients(Subject subject, Runnable between) {
    Loss loss = Constraints.penalize(Nets.wavyLoss(), subject.block());
    subject.inputs().head().setRequiresGradient(true);
    Nets.backward(subject.block(), loss, subject.inputs(), between);
    List<NDArray> arrays = new ArrayList<>(List.of(subject.inputs().head()));
    subject.block().getParameters().values().forEach(parameter -> arrays.add(parameter.getArray()));
    for (NDArray array : arrays) {
      Tensor direction = Tensor.of(random(subject.manager(), 9, array.getShape().getShape()));
      DoubleUnaryOperator lossAfterMoving =
          step -> {
            NativeArrays.assign(array, Tensor.of(array).addScaled(direction, step).array());
            if (subject.method() == Method.DISSOLVE) {
              return loss.evaluate(
                      subject.inputs(), Nets.run(subject.block(), subject.inputs(), false))
                  .getDouble();
            }
            return Nets.wavyLoss()
                .evaluate(subject.inputs(), plainOutputs(subject, (manifold, w) -> w))
                .getDouble();
          };
      double slope =
          (lossAfterMoving.applyAsDouble(1e-6) - lossAfterMoving.applyAsDouble(-2e-6)) / 2e-6;
      lossAfterMoving.applyAsDouble(1e-6);
      assertClose(
          Tensor.of(array.getGradient()).dot(direction).toDoubles(), new double[] {slope}, 1e-6);
    }
  }

  private interface Check {
    void run(Subject subject) throws Exception;
  }

  private static Stream<DynamicTest> each(Check check) {
    return each(layer -> true, check);
  }

  private static Stream<DynamicTest> each(Predicate<Case> wanted, Check check) {
    Map<String, ManifoldFamily> families =
        new TreeMap<>(
            Map.of("stiefel", Manifolds::stiefel, "oblique", Manifolds::oblique, "custom", CUSTOM));
    List<DynamicTest> tests = new ArrayList<>();
    for (Case layer : cases().stream().filter(wanted).toList()) {
      for (Method method : Method.values()) {
        families.forEach(
            (name, family) -> {
              String title = layer.name() + " on " + name + ", " + method;
              tests.add(
                  dynamicTest(
                      title,
                      () ->
                          assertThatCode(() -> run(check, layer, family, method))
                              .as(title)
                              .doesNotThrowAnyException()));
            });
      }
    }
    return tests.stream();
  }

  private static void run(Check check, Case layer, ManifoldFamily family, Method method)
      throws Exception {
    Engine.getInstance().setRandomSeed(1);
    try (NDManager manager = NDManager.newBaseManager()) {
      NDList inputs = new NDList();
      for (Shape shape : layer.inputs()) {
        inputs.add(random(manager, inputs.size(), shape.getShape()));
      }
      Block block = layer.on(family);
      block.setInitializer(
          Initializer.ONES, parameter -> parameter.getName().matches("weight|.*h2h_WEIGHT"));
      block.initialize(manager.newSubManager(), DataType.FLOAT64, layer.inputs());
      assertThat(Constraints.feasibility(block)).isLessThan(1e-12);
      Nets.perturb(block, 0.005);
      method.config(block, Nets.wavyLoss(), Optimizers.sgd().build());
      check.run(new Subject(layer, family, method, manager, block, inputs));
    }
  }

  /** The outputs of the plain layer, given a map of each constrained block times the scale. */
  private static NDList plainOutputs(Subject subject, BiFunction<Manifold, Tensor, Tensor> map) {
    Block plain = subject.layer().builder().get().buildUnconstrained();
    plain.initialize(subject.manager(), DataType.FLOAT64, subject.layer().inputs());
    int gates = subject.layer().gates();
    for (Pair<String, Parameter> named : subject.block().getParameters()) {
      Tensor stored = Tensor.of(named.getValue().getArray());
      if (named.getKey().equals("weight") || named.getKey().endsWith("h2h_WEIGHT")) {
        Tensor blocks = stored.reshape(gates, stored.size(0) / gates, -1);
        Manifold manifold = subject.family().of((int) blocks.size(1), (int) blocks.size(2));
        stored =
            Tensor.stack(
                    0,
                    LongStream.range(0, gates)
                        .mapToObj(i -> map.apply(manifold, blocks.get(i)))
                        .toList())
                .reshape(stored.shape())
                .mul(1.5);
      }
      NativeArrays.assign(plain.getParameters().get(named.getKey()).getArray(), stored.array());
    }
    return Nets.run(plain, subject.inputs(), false);
  }

  /** DJL's trainer takes no float64, so this does what it does. */
  private static void step(Subject subject, DefaultTrainingConfig config, NDList inputs) {
    Nets.backward(subject.block(), config.getLossFunction(), inputs, () -> {});
    for (Parameter parameter : subject.block().getParameters().values()) {
      try (NDArray gradient = GRADIENT.array(inputs.head().getManager(), parameter.getArray())) {
        config.getOptimizer().update(parameter.getId(), parameter.getArray(), gradient);
      }
    }
  }

  private static List<Case> cases() {
    List<Case> cases = new ArrayList<>();
    for (int units : new int[] {2, 14}) {
      String form = units == 2 ? " wide" : " tall";
      cases.add(
          new Case(
              "dense" + form, () -> ManifoldDense.builder().setUnits(units), 1, new Shape(3, 5)));
      cases.add(
          new Case(
              "dense on many rows" + form,
              () -> ManifoldDense.builder().setUnits(units).optBias(false),
              1,
              new Shape(4, 5, 5)));
      cases.add(
          new Case(
              "dense on few rows" + form,
              () -> ManifoldDense.builder().setUnits(units).optBias(false),
              1,
              new Shape(2, 2, 5)));
      cases.add(
          new Case(
              "denseGeneral" + form,
              () -> ManifoldDenseGeneral.builder().setUnits(units / 2, 2).optAxes(1, -1),
              1,
              new Shape(2, 3, 4, 2)));
      cases.add(
          new Case(
              "bilinear" + form,
              () -> ManifoldBilinear.builder().setUnits(units),
              1,
              new Shape(4, 3),
              new Shape(4, 2)));
      List<Supplier<ConvolutionBuilder<?>>> convolutions =
          List.of(
              ManifoldConv1d::builder,
              ManifoldConv2d::builder,
              ManifoldConv3d::builder,
              ManifoldConv1dTranspose::builder,
              ManifoldConv2dTranspose::builder,
              ManifoldConv3dTranspose::builder);
      for (int i = 0; i < convolutions.size(); i++) {
        Supplier<ConvolutionBuilder<?>> builder = convolutions.get(i);
        int d = i % 3 + 1;
        cases.add(
            new Case(
                (i < 3 ? "conv" : "transposed") + d + "d" + form,
                () ->
                    builder
                        .get()
                        .setFilters(units)
                        .setKernelShape(new Shape(2, 3, 1).slice(0, d))
                        .optStride(new Shape(2, 1, 1).slice(0, d))
                        .optPadding(new Shape(1, 0, 0).slice(0, d))
                        .optDilation(new Shape(1, 2, 1).slice(0, d))
                        .optGroups(2),
                1,
                new Shape(2, 4, 4, 6, 2).slice(0, d + 2)));
      }
    }
    Shape sequence = new Shape(2, 4, 3);
    Shape state = new Shape(1, 2, 3);
    Shape states = new Shape(4, 2, 3);
    Map<Integer, Supplier<RecurrentBuilder<?>>> recurrent =
        new TreeMap<>(
            Map.of(1, ManifoldRNN::builder, 3, ManifoldGRU::builder, 4, ManifoldLSTM::builder));
    recurrent.forEach(
        (gates, builder) -> {
          int count = gates == 4 ? 2 : 1;
          cases.add(
              new Case(
                  gates + " gates",
                  () -> builder.get().setStateSize(3).optReturnState(true),
                  gates,
                  withStates(sequence, state, count)));
          cases.add(
              new Case(
                  gates + " gates, stacked, both ways",
                  () -> builder.get().setStateSize(3).setNumLayers(2).optBidirectional(true),
                  gates,
                  sequence));
          cases.add(
              new Case(
                  gates + " gates, time first, no bias",
                  () ->
                      builder
                          .get()
                          .setStateSize(3)
                          .setNumLayers(2)
                          .optBidirectional(true)
                          .optHasBiases(false)
                          .optBatchFirst(false),
                  gates,
                  withStates(new Shape(4, 2, 5), states, count)));
        });
    cases.add(
        new Case(
            "rnn cell",
            () -> ManifoldRNNCell.builder().setStateSize(3).setActivation(RNN.Activation.RELU),
            1,
            new Shape(2, 4),
            new Shape(2, 3)));
    cases.add(
        new Case(
            "gru cell",
            () -> ManifoldGRUCell.builder().setStateSize(3).optHasBiases(false),
            3,
            new Shape(2, 4),
            new Shape(2, 3)));
    cases.add(
        new Case(
            "lstm cell",
            () -> ManifoldLSTMCell.builder().setStateSize(3),
            4,
            new Shape(2, 4),
            new Shape(2, 3)));
    return cases;
  }

  private static Shape[] withStates(Shape input, Shape state, int count) {
    return Stream.concat(Stream.of(input), Collections.nCopies(count, state).stream())
        .toArray(Shape[]::new);
  }
}
