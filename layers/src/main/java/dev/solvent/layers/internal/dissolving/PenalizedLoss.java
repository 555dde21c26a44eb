package dev.solvent.layers.internal.dissolving;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.PinnedBuffers;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.TrainingWatch;
import dev.solvent.layers.internal.weights.WeightGeometry;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** A loss plus the penalties of those weights of a network that are trained by dissolving. */
public final class PenalizedLoss extends Loss {
  private static final Kernel DEPENDS =
      Kernel.of(
          "loss: Tensor, output: Tensor",
          """
          depends = ops.prim.requires_grad(loss) and ops.prim.requires_grad(output)
          if depends:
            found = torch.grad([torch.sum(loss)], [output], None, True, False, True)
            depends = torch.__isnot__(found[0], None)
          1.0 if depends else 0.0
          """);
  private static final Kernel SUM = Kernel.of("x: Tensor", "float(torch.sum(torch.detach(x)))");

  private final Loss base;
  private final Block network;
  private final AtomicBoolean reportedNotFinite = new AtomicBoolean();

  /** Adds the penalties once, even if the loss has them already. */
  public PenalizedLoss(Loss base, Block network) {
    super(base.getName());
    this.base = base instanceof PenalizedLoss same && same.network == network ? same.base : base;
    this.network = network;
  }

  @Override
  public NDArray evaluate(NDList labels, NDList predictions) {
    NDArray output = predictions.head();
    NDArray loss = PinnedBuffers.run(output.getManager(), () -> base.evaluate(labels, predictions));
    // The network is walked each time, as layers may be added after this loss is made.
    List<ConstrainedWeight> penalized =
        Networks.ofWhole(network).values().stream()
            .filter(weight -> weight.parameter.requiresGradient() && weight.spec.penalty() > 0)
            .filter(weight -> !weight.way.isPullBack())
            .toList();
    Set<Parameter> behindLoss =
        !penalized.isEmpty() && dependsOn(loss, output) ? Trunk.of(network) : Set.of();
    try (Workspace inBatch = Workspace.on(output.getManager())) {
      Tensor total = Tensor.of(loss);
      for (ConstrainedWeight weight : penalized) {
        Tensor squared = squaredConstraint(weight, behindLoss.contains(weight.parameter));
        // Where nothing is constrained, c is a constant zero and has no gradient to take.
        if (TorchAutograd.tracks(squared.array()) || squared.toDouble() == 0) {
          weight.watch.penalized();
        }
        // DJL sums a loss that has several elements, so each takes a share.
        Tensor penalty = squared.mul(weight.spec.penalty()).toType(total.dataType());
        total = total.add(loss.size() == 1 ? penalty : penalty.div((double) loss.size()));
      }
      double value = SUM.number(total.array());
      if (!Double.isFinite(value) && !reportedNotFinite.getAndSet(true)) {
        TrainingWatch.LOG.error(
            "The loss is not finite: it is {}. Check the inputs, or lower the learning rate.",
            value);
      }
      return total.array();
    }
  }

  private static boolean dependsOn(NDArray loss, NDArray output) {
    return TorchAutograd.isRecording() && DEPENDS.number(loss, output) != 0;
  }

  /** ‖c(W)‖². It joins the forward pass's graph only if the loss runs through that graph anyway. */
  private static Tensor squaredConstraint(ConstrainedWeight weight, boolean behindLoss) {
    WeightGeometry geometry = weight.geometry();
    List<RecordedPass> passes = RecordedPass.open(weight);
    Evaluation last = passes.isEmpty() ? null : passes.get(passes.size() - 1).evaluation;
    // The forward pass may have used a copy, on another device or for a Hessian.
    NDArray stored = last == null ? weight.parameter.getArray() : last.source();
    Tensor point = geometry.point(Tensor.of(stored));
    Tensor known = last != null && last.isOf(stored) ? last.constraint() : null;
    if (!RecordedPass.isNeeded(stored, false)) {
      Tensor c =
          known == null ? geometry.manifold.constraint(point.stopGradient()) : known.stopGradient();
      return c.dot(c);
    } else if (known != null && behindLoss && passes.size() == 1) {
      return known.dot(known);
    } else if (known != null && geometry.isStiefel && !TorchAutograd.isSecondOrder()) {
      // The gradient is 4cW, or 4Wc for a tall W, which takes one product where a graph takes two.
      Tensor c = known.stopGradient();
      Tensor fixed = point.stopGradient();
      Tensor slope = geometry.isWide() ? c.matMul(fixed) : fixed.matMul(c);
      return c.dot(c).addScaled(point.sub(fixed).dot(slope), 4);
    }
    Tensor c = RecordedPass.constraintOf(weight, point);
    return c.dot(c);
  }
}
