package dev.solvent.optimizers;

import dev.solvent.autodiff.internal.Kernel;

/** libtorch's single-pass updates, made safe for arrays of any layout. */
final class FusedKernels {
  static final Kernel SGD =
      fused(
          "decay: float, momentum: float, nesterov: bool",
          "torch._fused_sgd_(ws, gs, slots, weight_decay=decay, momentum=momentum, lr=rate, dampening=0.0, nesterov=nesterov, maximize=False, is_first_step=False)");
  static final Kernel ADAM = adam("adam");
  static final Kernel ADAM_DECOUPLED = adam("adamw");

  private FusedKernels() {}

  private static Kernel adam(String op) {
    return fused(
        "decay: float, count: float, beta1: float, beta2: float, epsilon: float",
        "torch._fused_"
            + op
            + "_(ws, gs, [slots[0]], [slots[1]], annotate(List[Tensor], []), [torch.new_full(w, [1], count, dtype=6)], lr=rate, beta1=beta1, beta2=beta2, weight_decay=decay, eps=epsilon, amsgrad=False, maximize=False)");
  }

  /**
   * The fused ops assume contiguous memory, and do not count as a change of the weight, on which
   * cached values rely; zeroing an empty view does count. They stay only if the list is returned.
   */
  private static Kernel fused(String settings, String call) {
    return Kernel.of(
        "w: Tensor, g: Tensor, slots: List[Tensor], rate: float, " + settings,
        "ws = [torch.contiguous(w)]\ngs = [torch.contiguous(g)]\n"
            + call
            + "\n"
            + """
        if torch.is_contiguous(w):
          _0 = torch.zero_(torch.slice(torch.view(w, [-1]), 0, 0, 0))
        else:
          _1 = torch.copy_(w, ws[0])
        ws
        """);
  }
}
