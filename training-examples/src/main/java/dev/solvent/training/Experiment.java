package dev.solvent.training;

import dev.solvent.autodiff.internal.Offline;
import dev.solvent.datasets.ImageDataset;
import dev.solvent.training.internal.Architecture;
import dev.solvent.training.internal.Names;
import dev.solvent.training.internal.TrainingRequest;
import dev.solvent.training.internal.TrainingRun;
import dev.solvent.training.internal.TrainingStoppedException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** What the mains of the paper's three experiments share. */
final class Experiment {
  private Experiment() {}

  static void run(Architecture model, ImageDataset dataset, int epochs, String[] args) {
    Offline.enable();
    try {
      if (args.length > 3 || (args.length > 0 && args[0].startsWith("-"))) {
        throw new IllegalArgumentException(
            "The arguments are [DATA_DIR [OPTIMIZER [RUN_DIR]]]; solvent train has more options");
      }
      Map<String, Object> options =
          new HashMap<>(
              Map.of("model", Names.of(model), "dataset", dataset.id(), "epochs", epochs));
      if (args.length > 0) {
        options.put("data", Path.of(args[0]));
      }
      if (args.length > 1) {
        options.put("optimizer", args[1]);
      }
      Path out = args.length > 2 ? Path.of(args[2]) : null;
      TrainingRequest request = new TrainingRequest(options, null, out, out != null);
      System.out.println(TrainingRun.run(request).describe());
    } catch (TrainingStoppedException e) {
      System.err.println(e.getMessage());
      System.exit(1);
    } catch (IOException | IllegalArgumentException e) {
      System.err.println(e.getMessage());
      System.exit(2);
    }
  }
}
