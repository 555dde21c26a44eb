package dev.solvent.datasets.internal;

import java.io.IOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/** Writes a dense matrix so that reading it gives back every digit. */
public final class MatrixWriter {
  private MatrixWriter() {}

  /**
   * Writes values, given row by row, in the format that a file name implies: Matrix Market for
   * {@code .mtx}, which has no labels, tabs for {@code .tsv}, and otherwise CSV. Labels may be
   * empty.
   */
  public static void write(
      Writer out,
      String fileName,
      double[] values,
      int columns,
      List<String> rowLabels,
      List<String> columnLabels)
      throws IOException {
    int rows = values.length / columns;
    String name = fileName.toLowerCase(Locale.ROOT);
    if (name.endsWith(".mtx")) {
      out.write("%%MatrixMarket matrix array real general\n" + rows + " " + columns + "\n");
      for (int k = 0; k < values.length; k++) {
        out.write(number(values[k % rows * columns + k / rows]) + "\n");
      }
      out.flush();
      return;
    }
    CSVPrinter printer =
        new CSVPrinter(
            out,
            CSVFormat.DEFAULT
                .builder()
                .setDelimiter(name.endsWith(".tsv") ? '\t' : ',')
                .setRecordSeparator('\n')
                .get());
    // Among numbers, an empty corner could be read back as a gap in the data.
    boolean numbered =
        Stream.concat(rowLabels.stream().limit(1), columnLabels.stream())
            .allMatch(label -> label.matches("-?[0-9.]+"));
    List<String> corner = rowLabels.isEmpty() ? List.of() : List.of(numbered ? "id" : "");
    if (!columnLabels.isEmpty()) {
      printer.printRecord(
          Stream.concat(corner.stream(), columnLabels.stream().map(MatrixWriter::inert)));
    }
    for (int row = 0; row < rows; row++) {
      Stream<String> label =
          rowLabels.isEmpty() ? Stream.of() : Stream.of(inert(rowLabels.get(row)));
      printer.printRecord(
          Stream.concat(
              label,
              Arrays.stream(values, row * columns, (row + 1) * columns)
                  .mapToObj(MatrixWriter::number)));
    }
    printer.flush();
  }

  private static String number(double value) {
    return value == Math.rint(value) && Math.abs(value) < 1e15
        ? Long.toString((long) value)
        : Double.toString(value);
  }

  /** A spreadsheet would run a label that starts like a formula. */
  private static String inert(String label) {
    return !label.isEmpty()
            && "=+-@\t\r".indexOf(label.charAt(0)) >= 0
            && !label.matches("[+-][0-9]+([.,][0-9]+)?")
        ? "'" + label
        : label;
  }
}
