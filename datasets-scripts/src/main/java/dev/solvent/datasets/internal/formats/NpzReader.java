package dev.solvent.datasets.internal.formats;

import static dev.solvent.datasets.internal.reading.Reading.quote;
import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.guesses.Variables;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Reads one array of NumPy's .npz, or the sparse matrix that SciPy saves in one. */
final class NpzReader {
  private final Reading reading;
  private final Zip zip;
  private final Entries entries = Entries.listed(0);
  private final int rows;
  private final int columns;
  private final NpyArray data;
  private final int count;

  private NpzReader(Reading reading, Zip zip) throws IOException {
    this.reading = reading;
    this.zip = zip;
    int[] shape = indices("shape");
    if (shape.length != 2) {
      throw reading.failure(
          "its sparse array has " + shape.length + " dimensions, and a matrix has 2");
    }
    rows = shape[0];
    columns = shape[1];
    reading.requireSize(rows, columns, true);
    data = array("data");
    count = data.size();
  }

  static Grid read(Reading reading, byte[] bytes) throws IOException {
    Zip zip = new Zip(reading, bytes);
    if (zip.names().containsAll(List.of("shape.npy", "data.npy", "format.npy"))) {
      return new NpzReader(reading, zip).sparse();
    } else if (reading.choices.variable() == null
        && zip.names().stream().anyMatch(name -> name.endsWith("indptr.npy"))) {
      throw reading.failure(
          "it holds the parts of a sparse matrix, but not their format. Save it with scipy.sparse.save_npz.");
    }
    Map<String, NpyArray> arrays = new HashMap<>();
    Map<String, Long> sizes = new LinkedHashMap<>();
    for (String part : zip.names()) {
      String name = part.replaceFirst("\\.npy$", "");
      NpyArray array = NpyArray.parse(reading, zip.read(part));
      arrays.put(name, array);
      boolean matrix =
          array.isNumeric() && Arrays.stream(array.shape).filter(side -> side != 1).count() <= 2;
      // An array that cannot be read is still a rival, so that no other is taken silently.
      sizes.put(
          name,
          matrix
              ? Arrays.stream(array.shape).reduce(1, (a, b) -> a * b)
              : array.shape.length > 1 ? 2 : 0);
    }
    return requireNonNull(arrays.get(Variables.choose(reading, sizes, "--variable"))).toGrid();
  }

  private Grid sparse() throws IOException {
    String format = array("format").text();
    switch (format) {
      case "csr", "bsr" -> compressed(true);
      case "csc" -> compressed(false);
      case "coo" -> coordinates();
      case "dia" -> diagonals();
      default ->
          throw reading.failure(
              "its sparse format " + quote(format) + " is none of csr, csc, coo, bsr and dia");
    }
    return new Grid(rows, columns, entries, true);
  }

  /** CSR is BSR with blocks of one cell. */
  private void compressed(boolean byRows) throws IOException {
    int[] starts = indices("indptr");
    int[] others = indices("indices");
    int height = data.shape.length == 3 ? (int) data.shape[1] : 1;
    int width = data.shape.length == 3 ? (int) data.shape[2] : 1;
    check(
        (long) others.length * height * width == count
            && (starts.length - 1L) * height == (byRows ? rows : columns)
            && starts[0] == 0);
    for (int major = 0; major + 1 < starts.length; major++) {
      check(starts[major] <= starts[major + 1] && starts[major + 1] <= others.length);
      for (int k = starts[major] * height * width; k < starts[major + 1] * height * width; k++) {
        long along = (long) major * height + k / width % height;
        long across = (long) others[k / width / height] * width + k % width;
        add(byRows ? along : across, byRows ? across : along, k);
      }
    }
  }

  private void coordinates() throws IOException {
    boolean joined = zip.names().contains("coords.npy");
    int[] first = indices(joined ? "coords" : "row");
    int[] second =
        joined ? Arrays.copyOfRange(first, first.length / 2, first.length) : indices("col");
    check(first.length == (joined ? 2L : 1L) * count && second.length == count);
    for (int k = 0; k < count; k++) {
      add(first[k], second[k], k);
    }
  }

  /** Each row of the data is a diagonal, by column, padded where it is outside the matrix. */
  private void diagonals() throws IOException {
    int[] offsets = indices("offsets");
    check(data.shape.length == 2 && data.shape[0] == offsets.length);
    for (int k = 0; k < count; k++) {
      long column = k % data.shape[1];
      long row = column - offsets[(int) (k / data.shape[1])];
      int at = data.position(k);
      if (row >= 0
          && row < rows
          && column < columns
          && (data.real(at) != 0 || data.imaginary(at) != 0)) {
        add(row, column, k);
      }
    }
  }

  private void add(long row, long column, int k) throws IOException {
    check(row >= 0 && row < rows && column >= 0 && column < columns);
    int at = data.position(k);
    entries.add((int) row, (int) column, data.real(at), data.imaginary(at), 0);
  }

  private void check(boolean sound) throws IOException {
    if (!sound) {
      throw reading.failure(
          "the indices of its sparse matrix do not fit its values, or its shape of "
              + rows
              + " x "
              + columns);
    }
  }

  private NpyArray array(String name) throws IOException {
    return NpyArray.parse(reading, zip.read(name + ".npy"));
  }

  private int[] indices(String name) throws IOException {
    NpyArray array = array(name);
    return IntStream.range(0, array.size()).map(k -> (int) array.real(array.position(k))).toArray();
  }
}
