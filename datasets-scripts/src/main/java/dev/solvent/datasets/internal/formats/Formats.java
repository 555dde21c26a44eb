package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.Text;
import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.content.Content;
import dev.solvent.datasets.internal.content.Graph;
import dev.solvent.datasets.internal.reading.Format;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;

/** Picks a file's reader: by the user's word, then by the file's first bytes and its extension. */
final class Formats {
  private Formats() {}

  static Content read(Reading reading, byte[] bytes) throws IOException {
    Format stated = reading.choices.format();
    String start =
        new String(
            bytes, 0, Math.min(bytes.length, ForeignFormats.START), StandardCharsets.ISO_8859_1);
    Format format = stated != null && !stated.isLayout() ? stated : binary(reading, start, bytes);
    return switch (format) {
      case NPY -> NpyArray.parse(reading, bytes).toGrid();
      case NPZ -> NpzReader.read(reading, bytes);
      case MAT -> MatReader.read(reading, bytes);
      case XLSX -> XlsxReader.read(reading, bytes);
      default -> text(reading, format, decoded(reading, start, bytes));
    };
  }

  /** The binary format, or {@code TABLE} for anything else. */
  private static Format binary(Reading reading, String start, byte[] bytes) throws IOException {
    if (start.startsWith(NpyArray.MAGIC)) {
      return Format.NPY;
    } else if (start.startsWith("MATLAB 5.0 MAT-file")) {
      return Format.MAT;
    } else if (!start.startsWith("PK\3\4")) {
      return Format.TABLE;
    }
    List<String> parts = new Zip(reading, bytes).names();
    if (parts.stream().anyMatch(part -> part.matches("xl/workbook\\d*\\.xml"))) {
      return Format.XLSX;
    } else if (parts.stream().allMatch(part -> part.endsWith(".npy"))) {
      return Format.NPZ;
    }
    throw ForeignFormats.archive(reading, parts);
  }

  private static String decoded(Reading reading, String start, byte[] bytes) throws IOException {
    ForeignFormats.refuseBinary(reading, start);
    String text = Text.normalized(bytes);
    if (text.indexOf('\0') >= 0) {
      throw ForeignFormats.unknownBinary(reading);
    }
    return text;
  }

  private static Content text(Reading reading, Format stated, String text) throws IOException {
    Format format = stated == Format.TABLE ? declared(reading, text) : stated;
    if (reading.choices.variable() != null && format != Format.OCTAVE) {
      throw reading.failure("it has no variables or sheets to choose from");
    }
    return switch (format) {
      case MATRIX_MARKET -> MatrixMarketReader.read(reading, text);
      case DIMACS -> DimacsReader.read(reading, text);
      case METIS -> MetisReader.read(reading, text);
      case PAJEK -> PajekReader.read(reading, text);
      case OCTAVE -> OctaveReader.read(reading, text);
      case ARFF -> ArffReader.read(reading, text);
      case KONECT -> TextTables.konect(reading, text);
      default -> {
        Optional<Graph> metis =
            reading.choices.format() == null
                ? MetisReader.ifItFits(reading, text)
                : Optional.empty();
        yield metis.isPresent() ? metis.get() : TextTables.read(reading, text);
      }
    };
  }

  /** What a text says that it is. A layout from the user overrules all that is not a matrix. */
  private static Format declared(Reading reading, String text) throws IOException {
    if (MatrixMarketReader.recognizes(text)
        || (reading.hasExtension("mtx") && reading.layout().isEmpty())) {
      return Format.MATRIX_MARKET;
    } else if (OctaveReader.recognizes(text)) {
      return Format.OCTAVE;
    } else if (reading.layout().isPresent()) {
      return Format.TABLE;
    }
    String first = String.join(" ", new Lines(reading, text).next());
    if (DimacsReader.recognizes(reading, text)) {
      return Format.DIMACS;
    } else if (TextTables.KONECT.matcher(text).lookingAt()) {
      return Format.KONECT;
    } else if (first.matches("(?i)\\*(?:vertices \\d|network\\b).*")) {
      return Format.PAJEK;
    } else if (first.matches("(?i)@relation\\b.*")) {
      return Format.ARFF;
    }
    ForeignFormats.refuseText(reading, text);
    return Format.TABLE;
  }
}
