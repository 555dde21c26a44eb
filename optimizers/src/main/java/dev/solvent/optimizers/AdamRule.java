package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import dev.solvent.autodiff.internal.Kernel;
import java.util.List;
import java.util.Locale;

/** Adam and its relatives, which all keep running means m and v of the gradient and its square. */
record AdamRule(Variant variant, double beta1, double beta2, double epsilon) implements UpdateRule {
  private static final double ADAMOD_MEMORY = 0.999;
  private static final double YOGI_START = 1e-6;

  private static final Kernel DESCEND =
      Kernel.of("w: Tensor, m: Tensor, size: float", "torch.sub_(w, m, alpha=size)");
  private static final String MEAN = "m = torch.lerp_(slots[0], g, torch.sub(1.0, beta1))\n";
  private static final String MEAN_SQUARE =
      "v = torch.addcmul_(torch.mul_(slots[1], beta2), g, g, value=torch.sub(1.0, beta2))\ndenominator = torch.add_(torch.sqrt(v), epsilon)\n";
  private static final String COUPLED_DECAY =
      "g = gradient if torch.eq(decay, 0.0) else torch.add(gradient, w, alpha=decay)\n";

  // Each element's rate is capped by its own running mean.
  private static final Kernel ADAMOD =
      inPlace(
          "g = gradient\n"
              + MEAN
              + MEAN_SQUARE
              + """
      rates = torch.mul_(torch.reciprocal_(denominator), size)
      capped = torch.minimum(rates, torch.lerp_(slots[2], rates, %s))
      torch.addcmul_(torch.mul_(w, torch.sub(1.0, decay)), capped, m, value=-1)
      """
                  .formatted(1 - ADAMOD_MEMORY));

  // The step shrinks, by up to a half, where the gradient has stopped changing.
  private static final Kernel DIFFGRAD =
      inPlace(
          COUPLED_DECAY
              + MEAN
              + MEAN_SQUARE
              + """
      friction = torch.sigmoid_(torch.abs(torch.sub(slots[2], g)))
      _0 = torch.copy_(slots[2], g)
      torch.addcdiv_(w, torch.mul_(friction, m), denominator, value=torch.neg(size))
      """);

  // v moves toward g² by an amount that does not depend on how far away it is.
  private static final Kernel YOGI =
      inPlace(
          COUPLED_DECAY
              + MEAN
              + """
      square = torch.mul(g, g)
      v = torch.addcmul_(slots[1], torch.sign_(torch.sub(slots[1], square)), square, value=torch.sub(beta2, 1.0))
      torch.addcdiv_(w, m, torch.add_(torch.sqrt(v), epsilon), value=torch.neg(size))
      """);

  enum Variant {
    ADAM,
    ADAMW,
    RADAM,
    /** RAdam with decoupled weight decay, as Ranger has it. */
    RADAMW,
    ADAMOD,
    DIFFGRAD,
    YOGI
  }

  @Override
  public String name() {
    return variant.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public List<String> slots() {
    return switch (variant) {
      case ADAMOD -> List.of("mean", "meanSquare", "meanRate");
      case DIFFGRAD -> List.of("mean", "meanSquare", "lastGradient");
      default -> List.of("mean", "meanSquare");
    };
  }

  @Override
  public double initialValue() {
    return variant == Variant.YOGI ? YOGI_START : 0;
  }

  @Override
  public void apply(
      NDArray weight, NDArray gradient, NDList slots, long count, double rate, double decay) {
    double meanBias = 1 - Math.pow(beta1, (double) count);
    double rootBias = Math.sqrt(1 - Math.pow(beta2, (double) count));
    double size = rate * rootBias / meanBias;
    switch (variant) {
      case ADAM ->
          FusedKernels.ADAM.run(
              weight, gradient, slots, rate, decay, (double) count, beta1, beta2, epsilon);
      case ADAMW ->
          FusedKernels.ADAM_DECOUPLED.run(
              weight, gradient, slots, rate, decay, (double) count, beta1, beta2, epsilon);
      case RADAM, RADAMW -> {
        // RAdam is Adam with a smaller rate, and with epsilon inside the bias correction.
        double rectifier = rectifier(count);
        boolean decoupled = variant == Variant.RADAMW;
        if (decoupled && rectifier > 0) {
          FusedKernels.ADAM_DECOUPLED.run(
              weight,
              gradient,
              slots,
              rate * rectifier,
              decay / rectifier,
              (double) count,
              beta1,
              beta2,
              epsilon / rootBias);
        } else {
          FusedKernels.ADAM.run(
              weight,
              gradient,
              slots,
              rate * rectifier,
              decoupled ? 0 : decay,
              (double) count,
              beta1,
              beta2,
              epsilon / rootBias);
        }
        if (rectifier == 0) {
          DESCEND.run(weight, weight, decoupled ? rate * decay : 0);
          DESCEND.run(weight, slots.get(0), rate / meanBias);
        }
      }
      case ADAMOD -> ADAMOD.run(weight, gradient, slots, size, rate * decay, beta1, beta2, epsilon);
      case DIFFGRAD -> DIFFGRAD.run(weight, gradient, slots, size, decay, beta1, beta2, epsilon);
      case YOGI -> YOGI.run(weight, gradient, slots, size, decay, beta1, beta2, epsilon * rootBias);
    }
  }

  /** RAdam's factor, or 0 while v rests on five samples or fewer and plain momentum is used. */
  private double rectifier(long count) {
    double limit = 2 / (1 - beta2) - 1;
    double power = Math.pow(beta2, (double) count);
    double samples = limit - 2 * (double) count * power / (1 - power);
    return samples <= 5
        ? 0
        : Math.sqrt((samples - 4) * (samples - 2) * limit / ((limit - 4) * (limit - 2) * samples));
  }

  private static Kernel inPlace(String body) {
    return Kernel.of(
        "w: Tensor, gradient: Tensor, slots: List[Tensor], size: float, decay: float, beta1: float, beta2: float, epsilon: float",
        body);
  }
}
