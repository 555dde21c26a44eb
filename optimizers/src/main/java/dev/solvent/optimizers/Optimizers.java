package dev.solvent.optimizers;

import ai.djl.nn.Block;
import ai.djl.training.optimizer.Optimizer;

/**
 * Optimizers for DJL's {@code Trainer} that take the same steps as their PyTorch namesakes. Each
 * weight has its own step count, and a {@link Checkpoint} saves all their state.
 *
 * <p>Unless stated otherwise, the rate is 0.001, the betas are 0.9 and 0.999, epsilon is 1e-8, and
 * weight decay is added to the gradient. Decoupled decay instead shrinks the weight by rate ·
 * decay.
 */
public final class Optimizers {
  private Optimizers() {}

  /** Stochastic gradient descent, with rate 0.01. */
  public static SgdBuilder sgd() {
    return new SgdBuilder();
  }

  /** Adam (Kingma and Ba). */
  public static AdamBuilder adam() {
    return new AdamBuilder(AdamRule.Variant.ADAM);
  }

  /** Adam with decoupled weight decay (Loshchilov and Hutter), which is 0.01 by default. */
  public static AdamBuilder adamW() {
    return new AdamBuilder(AdamRule.Variant.ADAMW).optWeightDecay(0.01);
  }

  /** Adam with a built-in warm-up (Liu and others). */
  public static AdamBuilder radam() {
    return new AdamBuilder(AdamRule.Variant.RADAM);
  }

  /** Adam with rates capped by their running mean (Ding and others). Decay is decoupled. */
  public static AdamBuilder adaMod() {
    return new AdamBuilder(AdamRule.Variant.ADAMOD);
  }

  /** Adam with shorter steps where the gradient is steady (Dubey and others). */
  public static AdamBuilder diffGrad() {
    return new AdamBuilder(AdamRule.Variant.DIFFGRAD);
  }

  /** Adam with an additive mean square (Zaheer and others), with rate 0.01 and epsilon 0.001. */
  public static AdamBuilder yogi() {
    return new AdamBuilder(AdamRule.Variant.YOGI).optLearningRate(0.01).optEpsilon(1e-3);
  }

  /**
   * Lookahead, with period 6, around RAdam with beta1 0.95 and epsilon 1e-5 (Wright). Decay is
   * decoupled.
   */
  public static AdamBuilder ranger() {
    return new AdamBuilder(AdamRule.Variant.RADAMW).optBeta1(0.95).optEpsilon(1e-5);
  }

  /**
   * Muon (Jordan and others) at rate 0.02 on a network's hidden matrices, and Adam at a twentieth
   * of that on the rest. Decay is decoupled.
   */
  public static MuonBuilder muon(Block network) {
    return new MuonBuilder(network);
  }

  /** Lookahead (Zhang and others) around any optimizer, DJL's own included. */
  public static LookaheadBuilder lookahead(Optimizer inner) {
    return new LookaheadBuilder(inner);
  }
}
