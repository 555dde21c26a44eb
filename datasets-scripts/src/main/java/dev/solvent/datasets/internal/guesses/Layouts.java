package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Format;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;

/** What the cells of a table mean, where nobody has said. */
public final class Layouts {
  /** The most columns of a list with no names for them: an index, a pair, a weight and a time. */
  static final int WIDEST_LIST = 5;

  private Layouts() {}

  /** Returns the likeliest layout that can serve the reading's need. */
  public static Format likeliest(Reading reading, Table table) {
    if (reading.allowsGaps()) {
      return TripletSigns.areIn(reading, table) ? Format.TRIPLETS : Format.TABLE;
    } else if (TriangleLayout.find(reading, table).isPresent()) {
      return Format.TRIANGLE;
    } else if (reading.need == Need.MATRIX) {
      return Format.TABLE;
    }
    return AdjacencySigns.areIn(reading, table) ? Format.ADJACENCY : Format.EDGES;
  }
}
