package dev.solvent.optimizers.internal.files;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** How the checkpoints of a folder are named: by their step. */
public final class CheckpointNames {
  private static final Pattern NAME = Pattern.compile("step-(\\d{12,19})\\.checkpoint");

  private CheckpointNames() {}

  /** Returns where the checkpoint of a step goes. */
  public static Path of(Path folder, long step) {
    return folder.resolve(String.format(Locale.ROOT, "step-%012d.checkpoint", step));
  }

  /** Returns the step that a checkpoint is named for. */
  public static long stepOf(Path checkpoint) {
    return Long.parseLong(checkpoint.getFileName().toString().replaceAll("\\D", ""));
  }

  /** Lists a folder's checkpoints, whole or damaged. It needs no lock. */
  public static List<Path> newestFirst(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(CheckpointNames::isCheckpoint)
          .sorted(Comparator.comparingLong(CheckpointNames::stepOf).reversed())
          .toList();
    }
  }

  private static boolean isCheckpoint(Path file) {
    Matcher name = NAME.matcher(file.getFileName().toString());
    return name.matches() && new BigInteger(name.group(1)).bitLength() < Long.SIZE;
  }
}
