package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.Model;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.WithManager;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StochasticAndHyperbolicLayersTest extends WithManager {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDoublyStochasticLayerLearnsAPermutation(boolean pullBack) {
    Tensor target = Tensor.of(manager.eye(5)).gather(0, 3, 0, 4, 1, 2);
    Tensor weight = learned(Manifolds::doublyStochastic, target, pullBack);
    assertClose(weight.array(), target.array(), 0.02);
    assertClose(weight.sum(0).array(), target.sum(0).array(), 1e-6);
    assertClose(weight.sum(1).array(), target.sum(1).array(), 1e-6);
    assertThat(weight.min().toDouble()).isNotNegative();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLayerWithRowsOnTheHyperboloidLearnsSuchRows(boolean pullBack) {
    Manifold rows = Manifolds.hyperboloid(5, 5);
    Tensor target = Tensor.of(rows.randomPoint(manager, DataType.FLOAT32, 3));
    Tensor weight = learned(Manifolds::hyperboloid, target, pullBack);
    assertClose(weight.array(), target.array(), 0.02);
    assertThat(rows.constraint(weight).norm().toDouble()).isLessThan(1e-6);
  }

  /** The exported weight of a layer that was shown the target's outputs. */
  private Tensor learned(ManifoldFamily family, Tensor target, boolean pullBack) {
    Block layer = ManifoldDense.builder().setUnits(5).optBias(false).optManifold(family).build();
    Optimizer adam = Optimizers.adam().optLearningRate(0.05).build();
    DefaultTrainingConfig config =
        pullBack
            ? new DefaultTrainingConfig(Loss.l2Loss())
                .optOptimizer(Constraints.pullBack(adam, layer))
            : new DefaultTrainingConfig(Constraints.penalize(Loss.l2Loss(), layer))
                .optOptimizer(adam);
    NDList inputs = new NDList(manager.eye(5));
    NDList labels = new NDList(target.transpose().array());
    try (Model model = Model.newInstance("layer")) {
      model.setBlock(layer);
      try (Trainer trainer = model.newTrainer(config)) {
        trainer.initialize(new Shape(1, 5));
        for (int step = 0; step < 120; step++) {
          try (GradientCollector collector = trainer.newGradientCollector()) {
            collector.backward(trainer.getLoss().evaluate(labels, trainer.forward(inputs)));
          }
          trainer.step();
        }
      }
      return Tensor.of(Constraints.export(layer, manager).getParameters().valueAt(0).getArray());
    }
  }
}
