package dev.solvent.datasets.internal.content;

import dev.solvent.datasets.internal.reading.Digits;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Numbers the names of vertices, rows or columns. A small whole number n has the id 2n, since
 * looking it up would take much of the time to read a graph. Other names have the odd ids.
 */
final class Ids {
  private static final Pattern DECIMAL = Pattern.compile("\\d++\\.\\d++(?:e[+-]\\d++)?");
  private static final int SMALL = 1 << 23;

  private final Words words = new Words();

  /** The names in their final order, and the place in it of each id. */
  record Order(List<String> names, IntUnaryOperator place) {}

  /** Returns a name's id. 2.0, which pandas and NumPy make of 2, is the same name. */
  int of(String cell) {
    long number = Digits.valueOf(cell);
    if (number < 0 && cell.indexOf('.') > 0 && DECIMAL.matcher(cell).matches()) {
      double value = Double.parseDouble(cell);
      if (value == Math.rint(value) && value < 1e15) {
        return of(Long.toString((long) value));
      }
    }
    if (number >= 0 && number < SMALL && (cell.charAt(0) != '0' || cell.length() == 1)) {
      return 2 * (int) number;
    }
    return 2 * words.numberOf(cell) + 1;
  }

  String name(int id) {
    return id % 2 == 0 ? Integer.toString(id / 2) : words.get(id / 2);
  }

  /**
   * Orders some ids: by value if all are whole numbers, and otherwise words as they first appeared.
   */
  Order order(BitSet wanted) {
    int[] ids =
        IntStream.concat(
                wanted.stream().filter(id -> id % 2 == 0),
                wanted.stream().filter(id -> id % 2 == 1))
            .toArray();
    long[] values =
        Arrays.stream(ids)
            .mapToLong(id -> id % 2 == 0 ? id / 2 : Digits.valueOf(name(id)))
            .toArray();
    long[] sorted = Arrays.stream(values).sorted().toArray();
    boolean numeric =
        IntStream.range(0, sorted.length).allMatch(k -> sorted[k] > (k == 0 ? -1 : sorted[k - 1]));
    int[] places = new int[wanted.length()];
    String[] ordered = new String[ids.length];
    for (int k = 0; k < ids.length; k++) {
      places[ids[k]] =
          numeric && sorted[k] != values[k] ? Arrays.binarySearch(sorted, values[k]) : k;
      ordered[places[ids[k]]] = name(ids[k]);
    }
    return new Order(List.of(ordered), id -> places[id]);
  }
}
