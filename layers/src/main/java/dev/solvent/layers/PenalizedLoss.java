package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.PinnedBuffers;
import dev.solvent.autodiff.internal.Workspace;

/** A loss plus the penalties of a network's constrained weights. */
final class PenalizedLoss extends Loss {
  private final Loss base;
  private final Block network;

  PenalizedLoss(Loss base, Block network) {
    super(base.getName());
    this.base = base instanceof PenalizedLoss same && same.network == network ? same.base : base;
    this.network = network;
  }

  @Override
  public NDArray evaluate(NDList labels, NDList predictions) {
    NDArray output = predictions.head();
    NDArray loss = PinnedBuffers.run(output.getManager(), () -> base.evaluate(labels, predictions));
    try (Workspace inBatch = Workspace.on(output.getManager())) {
      Tensor total = Tensor.of(loss);
      // The network is walked each time, as layers may be added after this loss is made.
      for (ConstrainedWeight weight : Constraints.ofWhole(network).values()) {
        if (weight.parameter.requiresGradient() && weight.constraint.penalty > 0) {
          // DJL sums a loss that has several elements, so each takes a share.
          Tensor penalty = weight.penalty(output.getDevice()).toType(total.dataType());
          total = total.add(loss.size() == 1 ? penalty : penalty.div((double) loss.size()));
        }
      }
      return total.array();
    }
  }
}
