package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Formats that are not read, but are refused by name and with a way out. */
final class ForeignFormats {
  /** How much of a file is looked at. */
  static final int START = 2048;

  private static final String AS_MATRIX = "Save the matrix as .csv, .npy or .mtx.";
  private static final String AS_EDGES = "Save the graph as a list of edges.";
  private static final String AS_SHEET = "Save it as .xlsx or .csv.";
  private static final String UNPACK = "Unpack it first.";

  /** A format, by the pattern that its files start with. */
  private record Sign(String pattern, String name, String remedy) {}

  private static final List<Sign> BINARY =
      List.of(
          new Sign("MATLAB 7\\.3", "a MATLAB 7.3 file, which is HDF5", "Save it with save -v7."),
          new Sign(
              "Octave-1-[LB]", "in Octave's binary format", "Save it with save -v7 or save -text."),
          new Sign("\\x89HDF", "an HDF5 file", AS_MATRIX),
          new Sign("CDF[\\x01\\x02\\x05]", "a NetCDF file", AS_MATRIX),
          new Sign("PAR1[\\x00-\\x1f]", "a Parquet file", AS_MATRIX),
          new Sign("ARROW1\\x00|FEA1\\x00", "an Arrow or Feather file", AS_MATRIX),
          new Sign("\\x80[\\x02-\\x05]", "a Python pickle", AS_MATRIX),
          new Sign(".{4}\\x00{4}\\{\"", "a safetensors file", AS_MATRIX),
          new Sign(
              "RD[XAB][23]\n|X\n\\x00\\x00",
              "in R's own format, RData or RDS",
              "Save it with write.csv."),
          new Sign("<stata_dta>|[n-s][\\x01\\x02]\\x01\\x00", "a Stata file", AS_MATRIX),
          new Sign("\\$FL[23]", "an SPSS file", AS_MATRIX),
          new Sign("\\x00{12}\\xc2\\xea|HEADER RECORD\\*{7}", "a SAS file", AS_MATRIX),
          new Sign("SQLite format", "an SQLite database", AS_MATRIX),
          new Sign("\\x00\\x00\\x08[\\x01\\x03]\\x00", "an IDX file", "solvent train reads those."),
          new Sign(
              "\\xd0\\xcf\\x11\\xe0",
              "an Excel 97 (.xls) workbook, or one with a password",
              AS_SHEET),
          new Sign("%PDF-", "a PDF document", AS_MATRIX),
          new Sign("\\x89PNG", "a PNG picture", AS_MATRIX),
          new Sign("\\xff\\xd8\\xff", "a JPEG picture", AS_MATRIX),
          new Sign("BZh\\d1AY", "compressed with bzip2", UNPACK),
          new Sign("\\xfd7zXZ", "compressed with xz", UNPACK),
          new Sign("\\x28\\xb5\\x2f\\xfd", "compressed with Zstandard", UNPACK),
          new Sign("7z\\xbc\\xaf", "a 7-Zip archive", UNPACK),
          new Sign("Rar!\\x1a", "a RAR archive", UNPACK),
          new Sign(".{257}ustar", "a tar archive", UNPACK));

  private static final List<Sign> TEXT =
      List.of(
          new Sign(
              "version https://git-lfs",
              "a Git LFS pointer",
              "Fetch the file itself with git lfs pull."),
          new Sign("\\s*<.*<graphml", "GraphML", AS_EDGES),
          new Sign("\\s*<.*<gexf", "GEXF", AS_EDGES),
          new Sign("(?i)\\s*<(?:!doctype html|html|table)", "an HTML page", AS_MATRIX),
          new Sign("\\s*<\\?xml", "XML", AS_MATRIX),
          new Sign("\\{\\\\rtf", "an RTF document", "Save it as plain text."),
          new Sign(
              "\\s*(?:\\{\\s*\"|\\[\\s*(?:[\\[{]|[-\\d.]+\\s*,))",
              "JSON, or an array as Python prints it",
              AS_MATRIX),
          new Sign("(?:(?:Creator|Version|#)[^\n]*\n|\\s)*+graph\\s*\\[", "GML", AS_EDGES),
          new Sign(
              "(?:(?://|#)[^\n]*\n|\\s)*+(?:strict )?(?:di)?graph\\b[^\n,;]*\\s*\\{",
              "in Graphviz's DOT language",
              AS_EDGES),
          new Sign("(?i)dl[\\s,]+n\\s*=", "in UCINET's DL format", AS_EDGES),
          new Sign("LEDA\\.GRAPH", "in LEDA's format", AS_EDGES),
          new Sign(">>(?:graph|sparse)6<<", "in the graph6 or sparse6 format", AS_EDGES),
          new Sign(
              "NAME\\s*:.*\n(?:DIMENSION|EDGE_WEIGHT_TYPE)\\s*:", "in TSPLIB's format", AS_MATRIX),
          new Sign("(?:VERTEX|EDGE)_SE[23]", "a g2o pose graph", AS_MATRIX),
          new Sign(
              "[^\n]*\n[ \\d]+\n(?i:[rcpi][suhzr][ae]) +\\d[ \\d]+\n *\\(",
              "in the Harwell-Boeing format",
              "Save it as Matrix Market."),
          new Sign(
              "(?:#[^\n]*\n)*+[-+\\d.]+(?: qid:\\d+)?(?: +\\d+:[-+\\d.e]+){2}",
              "in LIBSVM's format", AS_MATRIX));

  /** By the name of a part. */
  private static final List<Sign> ARCHIVES =
      List.of(
          new Sign("content\\.xml", "an OpenDocument (.ods) file", AS_SHEET),
          new Sign("xl/workbook\\.bin", "a binary Excel (.xlsb) workbook", AS_SHEET),
          new Sign("Index/.*\\.iwa", "an Apple Numbers file", AS_SHEET),
          new Sign("word/", "a Word document", AS_MATRIX),
          new Sign(".*data\\.pkl", "a PyTorch file", "Save the tensor with numpy.save."),
          new Sign("", "a ZIP archive", UNPACK));

  private ForeignFormats() {}

  /** Takes the file's first bytes, each as one character. */
  static void refuseBinary(Reading reading, String start) throws IOException {
    refuse(reading, BINARY, List.of(start));
  }

  static void refuseText(Reading reading, String text) throws IOException {
    refuse(reading, TEXT, List.of(text.substring(0, Math.min(text.length(), START))));
  }

  static IOException archive(Reading reading, List<String> parts) {
    return refusal(reading, ARCHIVES, parts).orElseThrow();
  }

  static IOException unknownBinary(Reading reading) {
    return reading.failure(
        reading.hasExtension("mat")
            ? "it is damaged, or in MATLAB's format 4, which is not read. Save it with save -v7."
            : "it is neither text nor a whole NumPy, MATLAB or Excel file. " + AS_MATRIX);
  }

  private static void refuse(Reading reading, List<Sign> signs, List<String> texts)
      throws IOException {
    Optional<IOException> refusal = refusal(reading, signs, texts);
    if (refusal.isPresent()) {
      throw refusal.get();
    }
  }

  private static Optional<IOException> refusal(
      Reading reading, List<Sign> signs, List<String> texts) {
    return signs.stream()
        .filter(
            sign ->
                texts.stream()
                    .map(Pattern.compile(sign.pattern(), Pattern.DOTALL)::matcher)
                    .anyMatch(Matcher::lookingAt))
        .findFirst()
        .map(
            sign ->
                reading.failure("it is " + sign.name() + ", which is not read. " + sign.remedy()));
  }
}
