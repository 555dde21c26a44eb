package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.metric.Metrics;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Block;
import ai.djl.nn.ParallelBlock;
import ai.djl.nn.ParameterList;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.nn.transformer.IdEmbedding;
import ai.djl.nn.transformer.ScaledDotProductAttentionBlock;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.EasyTrain;
import ai.djl.training.ParameterStore;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.ArrayDataset;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import ai.djl.util.PairList;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.Logs;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ConstraintsTest extends WithManager {
  private static final Constraint STIEFEL = Constraint.on(Manifolds::stiefel);

  private Block initialized(Block block, long... input) {
    block.initialize(manager, DataType.FLOAT32, new Shape(input));
    return block;
  }

  private static NDArray weight(Block block) {
    return block.getParameters().valueAt(0).getArray();
  }

  private NDList input(long... shape) {
    return new NDList(random(manager, 1, shape).toType(DataType.FLOAT32, false));
  }

  /** Trains with DJL's own loop and optimizer, on a regression to random targets. */
  private void fit(
      Block net, DefaultTrainingConfig config, int epochs, Shape input, Consumer<Trainer> after)
      throws Exception {
    Engine.getInstance().setRandomSeed(1);
    try (Model model = Model.newInstance("test")) {
      model.setBlock(net);
      try (Trainer trainer = model.newTrainer(config)) {
        trainer.setMetrics(new Metrics());
        trainer.initialize(input);
        NDArray targets = manager.randomNormal(net.getOutputShapes(new Shape[] {input})[0]);
        after.accept(null);
        EasyTrain.fit(
            trainer,
            epochs,
            new ArrayDataset.Builder()
                .setData(input(input.getShape()).head())
                .optLabels(targets)
                .setSampling(4, false)
                .build(),
            null);
        after.accept(trainer);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"20,40,3", "1,32,3", "64,4,3", "20,40,1", "1,32,1", "64,4,1", "256,256,1"})
  void convolutionsAreFeasibleAtTheStartAndAfterExport(int channels, int filters, int kernel) {
    Block conv =
        initialized(
            ManifoldConv2d.builder()
                .setFilters(filters)
                .setKernelShape(new Shape(kernel, kernel))
                .build(),
            1,
            channels,
            5,
            5);
    assertThat(Constraints.feasibility(conv)).isLessThan(1e-5);
    Nets.perturb(conv, 0.003);
    Tensor exported =
        Tensor.of(weight(Constraints.export(conv, manager)))
            .toType(DataType.FLOAT64)
            .reshape(filters, -1);
    assertThat(LinearAlgebra.svd(exported).values().sub(1).norm().toDouble()).isLessThan(5e-6);
  }

  @Test
  void obliqueGivesEachOutputUnitAUnitRow() {
    Block dense =
        initialized(
            ManifoldDense.builder().setUnits(10).optManifold(Manifolds::oblique).build(), 1, 3);
    assertClose(weight(dense).norm(new int[] {1}), manager.ones(new Shape(10)), 1e-6);
  }

  @Test
  void weightsOnTheManifoldSurviveAndOthersAreProjectedWithALogLine() throws Exception {
    Block linear = initialized(Linear.builder().setUnits(3).build(), 1, 5);
    LinearAlgebra.Svd before = LinearAlgebra.svd(Tensor.of(weight(linear).duplicate()));
    assertThat(Logs.during(() -> Constraints.constrain(linear, "weight", STIEFEL)))
        .contains("weight was projected onto the stiefel manifold");
    assertClose(weight(linear), before.u().matMul(before.v().transpose()).array(), 1e-5);

    float[] projected = weight(linear).toFloatArray();
    assertThat(
            Logs.during(() -> initialized(Constraints.constrain(linear, "weight", STIEFEL), 1, 5)))
        .isEmpty();
    assertThat(weight(linear).toFloatArray()).isEqualTo(projected);
  }

  @Test
  void anEmbeddingAndAttentionProjectionsCanBeConstrained() {
    Block stock =
        new SequentialBlock()
            .add(new IdEmbedding.Builder().setDictionarySize(7).setEmbeddingSize(8).build())
            .add(
                ScaledDotProductAttentionBlock.builder()
                    .setEmbeddingSize(8)
                    .setHeadCount(2)
                    .optAttentionProbsDropoutProb(0)
                    .build());
    Block rows =
        Constraints.constrain(stock, "01IdEmbedding_embedding", Constraint.on(Manifolds::oblique));
    Block net =
        initialized(
            Constraints.constrain(
                rows, (name, p) -> name.endsWith("Projection_weight"), STIEFEL.withBlocks(2)),
            2,
            3);
    assertThat(net.getParameters().keys()).isEqualTo(stock.getParameters().keys());
    assertThat(Constraints.feasibilityByParameter(net))
        .hasSize(5)
        .allSatisfy((name, distance) -> assertThat(distance).isLessThan(1e-5));

    NDList tokens = new NDList(manager.create(new long[][] {{1, 2, 6}, {0, 3, 3}}));
    Block exported = Constraints.export(net, manager);
    assertThat(exported).isExactlyInstanceOf(SequentialBlock.class);
    Nets.assertSameOutputs(Nets.run(exported, tokens, false), Nets.run(net, tokens, false), 1e-5);
  }

  @Test
  void sharedParametersCountOnceAndFrozenOnesStayFrozen() {
    Block shared = ManifoldDense.builder().setUnits(3).optPenalty(2).build();
    Block frozen = Linear.builder().setUnits(3).build();
    frozen.freezeParameters(true);
    Block net =
        initialized(
            new SequentialBlock()
                .addAll(shared, shared, Constraints.constrain(frozen, "weight", STIEFEL)),
            2,
            3);
    Nets.perturb(net, 0.1);
    assertThat(Constraints.feasibilityByParameter(net))
        .containsOnlyKeys("01ManifoldDense_weight", "03ConstrainedBlock_weight");
    assertThat(weight(frozen).hasGradient()).isFalse();

    NDList y = Nets.run(net, input(2, 3), false);
    Loss twice = Constraints.penalize(Constraints.penalize(Loss.l2Loss(), net), net);
    assertThat((double) twice.evaluate(y, y).getFloat())
        .isCloseTo(2 * Math.pow(Constraints.feasibility(shared), 2), withinPercentage(0.01));
    ParameterList exported = Constraints.export(net, manager).getParameters();
    assertThat(exported.keys()).startsWith("01Linear_weight");
    assertThat(exported.valueAt(0)).isSameAs(exported.valueAt(2));
    assertThat(exported.valueAt(4).requiresGradient()).isFalse();
  }

  /** Holds its children in every way that a user might. */
  private static final class OwnBlock extends AbstractBlock {
    private final Block first = addChildBlock("first", ManifoldDense.builder().setUnits(3).build());
    private final List<Block> rest =
        List.of(
            addChildBlock(
                "rest",
                new ParallelBlock(lists -> lists.get(0))
                    .add(ManifoldDense.builder().setUnits(3).build())));
    private final BiFunction<ParameterStore, NDList, NDList> captured =
        (store, x) -> first.forward(store, x, false);

    @Override
    protected NDList forwardInternal(
        ParameterStore store, NDList x, boolean training, PairList<String, Object> params) {
      return rest.get(0).forward(store, captured.apply(store, x), training);
    }

    @Override
    protected void initializeChildBlocks(NDManager manager, DataType type, Shape... shapes) {
      children.values().forEach(child -> child.initialize(manager, type, shapes));
    }

    @Override
    public Shape[] getOutputShapes(Shape[] shapes) {
      return shapes;
    }
  }

  @Test
  void anExportOfAUsersOwnBlockIsIndependentOfTheOriginal() {
    Block own = initialized(new OwnBlock(), 2, 3);
    NDList expected = Nets.run(own, input(2, 3), false);
    Block exported = Constraints.export(own, manager);
    own.clear();
    assertThat(Constraints.feasibilityByParameter(exported)).isEmpty();
    Nets.assertSameOutputs(Nets.run(exported, input(2, 3), false), expected, 1e-6);
  }

  static Stream<ManifoldFamily> otherManifolds() {
    return Stream.of(
        Manifolds::sphere,
        Manifolds::simplex,
        Manifolds::grassmann,
        Manifolds::euclidean,
        Manifolds::symplecticStiefel,
        (rows, columns) -> Manifolds.rotations(rows),
        (rows, columns) -> Manifolds.positiveDefinite(rows),
        (rows, columns) -> Manifolds.fixedRank(rows, columns, 2),
        (rows, columns) -> Manifolds.fixedRankPsd(rows, 2),
        (rows, columns) ->
            Manifolds.custom(
                new Shape(rows, columns), w -> w.matMul(w.transpose()).sub(w.eye(rows))));
  }

  @ParameterizedTest
  @MethodSource("otherManifolds")
  void anyRealManifoldTrainsSavesAndExports(ManifoldFamily family) throws Exception {
    Supplier<Block> make =
        () -> ManifoldDense.builder().setUnits(6).optManifold(family).optPenalty(1).build();
    Block dense = make.get();
    List<NDArray> outputs = new ArrayList<>();
    fit(
        dense,
        new DefaultTrainingConfig(Constraints.penalize(Loss.l2Loss(), dense)),
        3,
        new Shape(8, 6),
        trainer -> {
          outputs.add(Nets.run(dense, input(8, 6), false).head());
          assertThatCode(
                  () -> {
                    Block exported =
                        Constraints.export(
                            Nets.load(make.get(), manager, Nets.save(dense)), manager);
                    assertThat(weight(exported).getShape()).isEqualTo(new Shape(6, 6));
                    assertClose(
                        Nets.run(exported, input(8, 6), false).head(),
                        outputs.get(outputs.size() - 1),
                        5e-3);
                  })
              .doesNotThrowAnyException();
        });
    assertThat(outputs.get(1).sub(outputs.get(0)).abs().max().getFloat()).isGreaterThan(1e-3f);
  }

  @Test
  void aRecurrentLayerLearnsAndTheListenerFollowsIt() throws Exception {
    Block lstm = ManifoldLSTM.builder().setStateSize(4).optBidirectional(true).build();
    FeasibilityListener listener = new FeasibilityListener();
    List<float[]> hidden = new ArrayList<>();
    String log =
        Logs.during(
            () ->
                fit(
                    lstm,
                    new DefaultTrainingConfig(Constraints.penalize(Loss.l2Loss(), lstm))
                        .addTrainingListeners(listener),
                    20,
                    new Shape(8, 5, 3),
                    trainer -> {
                      hidden.add(
                          Constraints.export(lstm, manager)
                              .getParameters()
                              .get("r_0_h2h_WEIGHT")
                              .getArray()
                              .toFloatArray());
                      assertThat(
                              trainer == null
                                  || trainer.getMetrics().hasMetric("feasibility_l_0_h2h_WEIGHT"))
                          .isTrue();
                    }));
    assertThat(
            IntStream.range(0, 64)
                .mapToDouble(i -> Math.abs(hidden.get(0)[i] - hidden.get(1)[i]))
                .max()
                .orElseThrow())
        .isGreaterThan(0.01);
    assertThat(listener.history())
        .hasSize(20)
        .allSatisfy(
            epoch -> assertThat(epoch).containsOnlyKeys("l_0_h2h_WEIGHT", "r_0_h2h_WEIGHT"));
    assertThat(log).doesNotContain("WARN");
  }

  @Test
  void trainingWithoutThePenaltySaysSoOnce() throws Exception {
    Block dense = ManifoldDense.builder().setUnits(2).build();
    String log =
        Logs.during(
            () ->
                fit(
                    dense,
                    new DefaultTrainingConfig(Loss.l2Loss()),
                    3,
                    new Shape(8, 3),
                    trainer -> {}));
    assertThat(log)
        .containsOnlyOnce("ManifoldDense weight is being trained without its penalty")
        .contains("Constraints.penalize");
  }

  @Test
  void aCollapseUnderWeightDecayIsReported() throws Exception {
    Block dense = ManifoldDense.builder().setUnits(2).build();
    Optimizer decaying =
        Optimizer.sgd().setLearningRateTracker(Tracker.fixed(0.05f)).optWeightDecays(5).build();
    String log =
        Logs.during(
            () ->
                fit(
                    dense,
                    new DefaultTrainingConfig(Constraints.penalize(Loss.l2Loss(), dense))
                        .optOptimizer(decaying),
                    30,
                    new Shape(8, 3),
                    trainer -> assertThat(Constraints.feasibility(dense)).isLessThan(1.3)));
    assertThat(log).containsOnlyOnce("has collapsed").contains("was brought back");
  }

  @Test
  void anExportFromFarOffSaysHowFarItMoved() throws Exception {
    Block dense = initialized(ManifoldDense.builder().setUnits(2).build(), 1, 3);
    weight(dense).muli(0.1);
    assertThat(Logs.during(() -> Constraints.export(dense, manager)))
        .contains("export moved it by 90%");
  }

  @Test
  void djlsOwnLossSurvivesACollectionOncePenalized() {
    Block dense = initialized(ManifoldDense.builder().setUnits(3).build(), 2, 3);
    Loss loss = Constraints.penalize(Loss.l2Loss(), dense);
    Nets.backward(dense, loss, input(2, 3), () -> {});
    NDArray once = weight(dense).getGradient().duplicate();
    Nets.backward(dense, loss, input(2, 3), Memory::collectAndOverwrite);
    assertClose(weight(dense).getGradient(), once.mul(2), 1e-6);
  }

  @Test
  void mistakesNameTheCause() {
    Block linear = Linear.builder().setUnits(3).build();
    assertThatThrownBy(() -> Constraints.constrain(linear, "kernel", STIEFEL))
        .hasMessageContaining("[weight, bias]");
    assertThatThrownBy(
            () ->
                Constraints.constrain(
                    Constraints.constrain(linear, "weight", STIEFEL), "weight", STIEFEL))
        .hasMessageContaining("already");
    assertThatThrownBy(() -> Constraints.constrain(linear, (name, p) -> false, STIEFEL))
        .hasMessageContaining("No unconstrained parameter");
    assertThatThrownBy(() -> Constraints.export(linear, manager))
        .hasMessageContaining("initialized");
    assertThatThrownBy(() -> ManifoldDense.builder().optPenalty(-1)).hasMessageContaining("-1");
    assertThatThrownBy(() -> ManifoldDense.builder().build()).hasMessageContaining("setUnits");
    assertThatThrownBy(() -> ManifoldConv2d.builder().setKernelShape(new Shape(3)))
        .hasMessageContaining("2 sizes");
    assertThatThrownBy(
            () ->
                initialized(
                    ManifoldDense.builder()
                        .setUnits(3)
                        .optManifold((r, c) -> Manifolds.stiefel(c, r))
                        .build(),
                    1,
                    5))
        .hasMessageContainingAll("3 x 5", "(5, 3)");
    Block dense = initialized(ManifoldDense.builder().setUnits(3).build(), 1, 5);
    assertThatThrownBy(() -> Nets.run(dense, input(1, 4), false))
        .hasMessageContainingAll("5 input features", "(1, 4)");
    weight(dense).muli(0);
    assertThatThrownBy(() -> Constraints.export(dense, manager)).hasMessageContaining("collapsed");
  }

  @Test
  void aNetworkThatLostItsConstraintDoesNotPassForFeasible() {
    Block stock = initialized(Linear.builder().setUnits(2).build(), 1, 3);
    assertThatThrownBy(() -> Constraints.feasibility(stock))
        .hasMessageContaining("no constrained weight");
    Block constrained = Constraints.constrain(stock, "weight", STIEFEL);
    NDList outputs = input(1, 2);
    assertThatThrownBy(() -> Constraints.penalize(Loss.l2Loss(), stock).evaluate(outputs, outputs))
        .hasMessageContaining("Use the block that Constraints.constrain returned");
    assertThatThrownBy(() -> Constraints.export(stock, manager))
        .hasMessageContaining("constrain returned");
    Block exported = Constraints.export(constrained, manager);
    assertThatThrownBy(() -> Constraints.feasibility(exported, constrained))
        .hasMessageContaining("no constrained weight");
    weight(constrained).close();
    assertThatThrownBy(() -> Constraints.export(constrained, manager))
        .hasMessageContaining("still open");
  }

  @Test
  void aManifoldWithNothingToPenaliseDrawsNoWarning() throws Exception {
    Block dense = ManifoldDense.builder().setUnits(2).optManifold(Manifolds::euclidean).build();
    DefaultTrainingConfig config =
        new DefaultTrainingConfig(Constraints.penalize(Loss.l2Loss(), dense));
    assertThat(Logs.during(() -> fit(dense, config, 3, new Shape(8, 3), trainer -> {})))
        .doesNotContain("WARN");
  }
}
