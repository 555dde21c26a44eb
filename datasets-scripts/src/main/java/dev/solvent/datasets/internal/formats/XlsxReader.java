package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.guesses.Variables;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/**
 * Reads one sheet of an Excel workbook as a table. A formula gives the value that was saved with
 * it.
 */
final class XlsxReader {
  private static final int MOST_COLUMNS = 16_384;

  /** What in a number format is only shown: quoted text, colours and escaped characters. */
  private static final Pattern LITERAL = Pattern.compile("\"[^\"]*\"|\\[[^]]*]|[\\\\_*].");

  private XlsxReader() {}

  static Table read(Reading reading, byte[] bytes) throws IOException {
    Zip zip = new Zip(reading, bytes);
    for (String part : zip.names()) {
      zip.read(part);
    }
    reading.countInRows();
    boolean styled = zip.names().contains("xl/styles.xml");
    try (ReadableWorkbook book =
        new ReadableWorkbook(new ByteArrayInputStream(bytes), new ReadingOptions(styled, false))) {
      Map<String, Long> merit = new LinkedHashMap<>();
      for (Sheet sheet : book.getSheets().toList()) {
        merit.put(sheet.getName(), merit(sheet));
      }
      List<Row> rows =
          rows(book.findSheet(Variables.choose(reading, merit, "--sheet")).orElseThrow());
      return Table.of(reading, rows::stream, ',', List.of()).withoutMargin();
    } catch (IOException | RuntimeException e) {
      boolean own = String.valueOf(e.getMessage()).startsWith(reading.name);
      throw own
          ? new IOException(e.getMessage(), e)
          : reading.failure("this Excel workbook is damaged (" + e.getMessage() + ")");
    }
  }

  /** The first visible sheet with a row of numbers comes first, then any that has a table. */
  private static long merit(Sheet sheet) throws IOException {
    try (Stream<org.dhatim.fastexcel.reader.Row> rows = sheet.openStream()) {
      return sheet.getVisibility() != SheetVisibility.VISIBLE
          ? 0
          : rows.limit(100)
              .map(XlsxReader::row)
              .mapToLong(
                  row ->
                      row.numbers() > 1
                          ? 4
                          : row.hasNumber() ? 3 : row.filled() > 1 ? 2 : row.filled())
              .max()
              .orElse(0);
    }
  }

  private static List<Row> rows(Sheet sheet) throws IOException {
    List<Row> rows;
    try (Stream<org.dhatim.fastexcel.reader.Row> stream = sheet.openStream()) {
      rows = stream.map(XlsxReader::row).toList();
    }
    // A sheet stores no empty cells at the end of a row.
    int width = rows.stream().mapToInt(row -> row.cells().size()).max().orElse(1);
    return rows.stream().map(row -> new Row(row.line(), row.cells(), width, false)).toList();
  }

  private static Row row(org.dhatim.fastexcel.reader.Row row) {
    return Row.of(
        row.getRowNum(), row.stream().limit(MOST_COLUMNS).map(XlsxReader::text).toList(), false);
  }

  private static String text(@Nullable Cell cell) {
    if (cell == null) {
      return "";
    } else if (cell.getValue() instanceof BigDecimal number) {
      return isDate(cell)
          ? cell.asDate().toString().replace("T00:00", "")
          : NumberStyle.format(number.doubleValue());
    } else if (cell.getValue() == null && cell.getFormula() != null) {
      // A program wrote the formula, and no spreadsheet has worked it out yet.
      return "#UNCALCULATED!";
    }
    return Splitter.trimmed(Normalizer.normalize(cell.getText(), Normalizer.Form.NFC));
  }

  /** A date is stored as a number of days, and only its format tells. */
  private static boolean isDate(Cell cell) {
    String format = cell.getDataFormatString();
    return format != null && LITERAL.matcher(format).replaceAll("").matches("(?is).*[dyh].*");
  }
}
