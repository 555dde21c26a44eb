package dev.solvent.layers.internal.weights;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What Linux says of the processor. */
public final class Processor {
  private static final Set<String> WORDS = describe();

  private Processor() {}

  /** Returns whether it has the given maker or feature. On another system it has none. */
  public static boolean has(String word) {
    return WORDS.contains(word);
  }

  private static Set<String> describe() {
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
      return lines
          .takeWhile(line -> !line.isEmpty())
          .flatMap(Pattern.compile("\\s+")::splitAsStream)
          .collect(Collectors.toSet());
    } catch (IOException | UncheckedIOException notLinux) {
      return Set.of();
    }
  }
}
