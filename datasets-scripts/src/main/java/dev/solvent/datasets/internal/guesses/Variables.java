package dev.solvent.datasets.internal.guesses;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** Picks one of the variables or sheets of a file. */
public final class Variables {
  private Variables() {}

  /**
   * Returns the one that the user named, or else the likeliest.
   *
   * @param merit for each that can be read, in the file's order, how likely it is; 1 or less for
   *     what is no rival to a matrix, such as a single number
   * @param flag the option that names one
   */
  public static String choose(Reading reading, Map<String, Long> merit, String flag)
      throws IOException {
    String named = reading.choices.variable();
    if (merit.isEmpty()) {
      throw reading.failure("it holds no matrix of numbers");
    } else if (named != null && !merit.containsKey(named)) {
      throw reading.failure(
          flag + " names " + quote(named) + ", but the choices are " + quote(merit.keySet()));
    } else if (named != null) {
      return named;
    }
    String best = Collections.max(merit.entrySet(), Map.Entry.comparingByValue()).getKey();
    List<String> others =
        merit.keySet().stream()
            .filter(name -> !name.equals(best) && merit.getOrDefault(name, 0L) > 1)
            .toList();
    if (others.isEmpty()) {
      reading.note(quote(best) + " is read");
    } else {
      reading.warn(
          quote(best) + " is read, and not " + quote(others), "To choose, add " + flag + " NAME.");
    }
    return best;
  }
}
