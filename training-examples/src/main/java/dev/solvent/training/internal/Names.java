package dev.solvent.training.internal;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The names of choices, as users type them. */
public final class Names {
  private Names() {}

  /** Returns a choice's name. */
  public static String of(Enum<?> choice) {
    return choice.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Returns the choice with the given name, or throws with the list of them all. */
  public static <E extends Enum<E>> E parse(Class<E> type, String what, String name) {
    List<String> names = Arrays.stream(type.getEnumConstants()).map(Names::of).toList();
    return type.getEnumConstants()[names.indexOf(oneOf(names, what, name))];
  }

  /** Returns the name in lower case if it is on the list, or throws with the list. */
  public static String oneOf(List<String> names, String what, String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    if (!names.contains(lower)) {
      throw new IllegalArgumentException(
          "There is no "
              + what
              + " '"
              + name
              + "'. The choices are "
              + String.join(", ", names)
              + ".");
    }
    return lower;
  }
}
