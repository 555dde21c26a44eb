package dev.solvent.datasets.internal.formats;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.cells.NumberStyle;
import java.io.BufferedOutputStream;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.io.FilenameUtils;
import org.apache.commons.io.output.CloseShieldOutputStream;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.types.MatFile;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Sink;
import us.hebi.matlab.mat.types.Sinks;

/** Writes a dense matrix in the format of a file's extension, so that every digit reads back. */
public final class MatrixWriter {
  private static final List<String> TABLES = List.of("csv", "tsv", "txt", "");
  private static final int NPY_ALIGNMENT = 64;

  private final String extension;
  private final boolean zipped;

  /**
   * What is written. Its shape is that of a vector or of a matrix, whose values come row by row.
   * The labels may be empty.
   */
  public record Labelled(
      Shape shape, DoubleBuffer values, List<String> rowLabels, List<String> columnLabels) {
    int rows() {
      return (int) shape.get(0);
    }

    int columns() {
      return shape.dimension() == 1 ? 1 : (int) shape.get(1);
    }

    double at(int row, int column) {
      return values.get(row * columns() + column);
    }
  }

  private MatrixWriter(String extension, boolean zipped) {
    this.extension = extension;
    this.zipped = zipped;
  }

  /** Returns the writer for a file's name, or throws with the extensions that there are. */
  public static MatrixWriter of(Path file) throws IOException {
    String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
    boolean zipped = name.endsWith(".gz");
    String extension =
        FilenameUtils.getExtension(zipped ? FilenameUtils.removeExtension(name) : name);
    if (!TABLES.contains(extension) && !List.of("mtx", "npy", "mat").contains(extension)) {
      throw new IOException(
          file
              + ": the format ."
              + extension
              + " is not written. Use .csv, .tsv, .mtx, .npy or .mat, with or without .gz.");
    }
    return new MatrixWriter(extension, zipped);
  }

  /** Returns whether the format has a place for labels. */
  public boolean keepsLabels() {
    return TABLES.contains(extension);
  }

  /** Writes the matrix, and leaves the stream open. */
  public void write(OutputStream target, Labelled matrix) throws IOException {
    OutputStream open = CloseShieldOutputStream.wrap(target);
    try (OutputStream out = new BufferedOutputStream(zipped ? new GZIPOutputStream(open) : open)) {
      Writer text = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8));
      switch (extension) {
        case "npy" -> npy(out, matrix);
        case "mat" -> mat(out, matrix);
        case "mtx" -> matrixMarket(text, matrix);
        default -> table(text, matrix);
      }
      text.flush();
    }
  }

  private static void npy(OutputStream out, Labelled matrix) throws IOException {
    String shape =
        matrix.rows() + "," + (matrix.shape().dimension() == 1 ? "" : " " + matrix.columns());
    String start = NpyArray.MAGIC + "\1\0";
    String fields = "{'descr': '<f8', 'fortran_order': False, 'shape': (" + shape + "), }";
    String header =
        fields
            + " "
                .repeat(
                    Math.floorMod(
                        -(start.length() + Short.BYTES + fields.length() + 1), NPY_ALIGNMENT))
            + "\n";
    out.write(
        (start + (char) header.length() + "\0" + header).getBytes(StandardCharsets.ISO_8859_1));
    ByteBuffer value = ByteBuffer.allocate(Double.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    for (int k = 0; k < matrix.values().limit(); k++) {
      out.write(value.putDouble(0, matrix.values().get(k)).array());
    }
  }

  private static void mat(OutputStream out, Labelled matrix) throws IOException {
    try (MatFile file = Mat5.newMatFile();
        Sink sink = Sinks.wrapNonSeeking(CloseShieldOutputStream.wrap(out))) {
      Matrix variable = Mat5.newMatrix(matrix.rows(), matrix.columns());
      for (int k = 0; k < matrix.values().limit(); k++) {
        variable.setDouble(k / matrix.columns(), k % matrix.columns(), matrix.values().get(k));
      }
      // Compression would need a stream that can seek.
      Mat5.newWriter(sink)
          .setDeflateLevel(Deflater.NO_COMPRESSION)
          .writeMat(file.addArray("X", variable));
    }
  }

  private static void matrixMarket(Writer out, Labelled matrix) throws IOException {
    out.write(
        "%%MatrixMarket matrix array real general\n"
            + matrix.rows()
            + " "
            + matrix.columns()
            + "\n");
    for (int k = 0; k < matrix.values().limit(); k++) {
      out.write(NumberStyle.format(matrix.at(k % matrix.rows(), k / matrix.rows())) + "\n");
    }
  }

  private void table(Writer out, Labelled matrix) throws IOException {
    CSVPrinter printer =
        new CSVPrinter(
            out,
            CSVFormat.DEFAULT
                .builder()
                .setDelimiter(extension.equals("tsv") ? '\t' : ',')
                .setRecordSeparator('\n')
                .get());
    List<String> labels = matrix.rowLabels();
    // Without a header, labels that are numbers would be read back as a column of data.
    List<String> header =
        matrix.columnLabels().isEmpty() && !labels.isEmpty()
            ? IntStream.rangeClosed(1, matrix.columns()).mapToObj(i -> "x" + i).toList()
            : matrix.columnLabels();
    // Among numbers, an empty corner could be read back as a gap in the data.
    boolean numbered =
        Stream.concat(labels.stream().limit(1), header.stream())
            .allMatch(label -> label.matches("-?[0-9.]+"));
    if (!header.isEmpty()) {
      printer.printRecord(
          Stream.concat(
              labels.isEmpty() ? Stream.of() : Stream.of(numbered ? "id" : ""),
              header.stream().map(MatrixWriter::inert)));
    }
    for (int row = 0; row < matrix.rows(); row++) {
      if (!labels.isEmpty()) {
        printer.print(inert(labels.get(row)));
      }
      for (int column = 0; column < matrix.columns(); column++) {
        printer.print(NumberStyle.format(matrix.at(row, column)));
      }
      printer.println();
    }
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
