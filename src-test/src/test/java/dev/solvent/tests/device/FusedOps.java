package dev.solvent.tests.device;

import dev.solvent.autodiff.internal.DjlFields;
import dev.solvent.autodiff.internal.Kernel;
import java.lang.reflect.Field;

/**
 * Gives the stand-in the fused optimizer ops that CUDA has and it lacks. Each kernel that calls one
 * is rewritten to refuse arrays on different devices, as CUDA does, and to compute on the CPU.
 */
final class FusedOps {
  private static final String BEFORE =
      """
      there = [w, g]
      _10 = torch.extend(there, slots)
      here = annotate(List[Tensor], [])
      for each in there:
        if torch.ne(ops.prim.device(each), ops.prim.device(w)):
          ops.prim.RaiseException("a fused op was given arrays on two devices")
        _11 = torch.append(here, torch.clone(torch.cpu(torch.detach(each))))
      w = here[0]
      g = here[1]
      slots = torch.slice(here, 2)
      """;
  private static final String AFTER =
      """
      for i in range(torch.len(there)):
        _12 = torch.copy_(torch.detach(there[i]), here[i])
      there
      """;

  private FusedOps() {}

  /** Call it before any of them has run. */
  static void emulate() throws ReflectiveOperationException {
    Field body = DjlFields.find(Kernel.class, "body");
    for (Field field : Class.forName("dev.solvent.optimizers.FusedKernels").getDeclaredFields()) {
      field.setAccessible(true);
      if (field.get(null) instanceof Kernel kernel) {
        String source = body.get(kernel).toString().strip();
        body.set(kernel, BEFORE + source.substring(0, source.lastIndexOf('\n') + 1) + AFTER);
      }
    }
  }
}
