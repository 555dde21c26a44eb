package dev.solvent.tests.device;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.Device;
import ai.djl.engine.Engine;
import ai.djl.engine.EngineException;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.NativeSymbols;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/** Does each piece of work on the CPU and on the stand-in, and prints whether they agree. */
final class StandIn {
  static final String AGREES = "agrees";

  /** Works on the manager's device, and returns numbers that do not depend on which that is. */
  interface Work {
    double[] on(NDManager manager) throws Exception;
  }

  private StandIn() {}

  static Map<String, Work> works(Path folder) {
    Map<String, Work> works = new LinkedHashMap<>();
    Solves.addTo(works);
    Trainings.addTo(works, folder);
    return works;
  }

  /** Takes a folder to write in, and the start of the names to run if not all. */
  public static void main(String[] args) throws ReflectiveOperationException {
    Engine.getEngine("PyTorch");
    NativeSymbols.of("torch_cpu")
        .getFunction("_ZN5torch4lazy22InitTorchScriptBackendEv")
        .invokeVoid(new Object[0]);
    FusedOps.emulate();
    try (NDManager cpu = NDManager.newBaseManager(Device.cpu());
        NDManager gpu = NDManager.newBaseManager(Device.gpu())) {
      assertThatThrownBy(() -> gpu.create(new float[2]).add(cpu.create(new float[2])))
          .as("mixing devices, without which this would show nothing")
          .isInstanceOf(EngineException.class);
    }
    works(Path.of(args[0]))
        .forEach(
            (name, work) -> {
              if (args.length == 1 || name.startsWith(args[1])) {
                System.out.println(name + ": " + compare(work));
              }
            });
  }

  private static String compare(Work work) {
    try {
      double[] expected = run(work, Device.cpu());
      assertClose(run(work, Device.gpu()), expected, 1e-4);
      return AGREES;
    } catch (Exception | AssertionError e) {
      var frames =
          Arrays.stream(e.getStackTrace())
              .filter(frame -> frame.getClassName().startsWith("dev.solvent"));
      return (e + " " + frames.limit(10).toList()).replace('\n', ' ');
    }
  }

  private static double[] run(Work work, Device device) throws Exception {
    Engine.getInstance().setRandomSeed(1);
    try (NDManager manager = NDManager.newBaseManager(device)) {
      return work.on(manager);
    }
  }
}
