package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the numbers of a table, once {@link TableLayout} has found them. */
final class TableReader {
  private static final Pattern SUMMARY_LABEL =
      Pattern.compile("(?i)(grand |sub-?)?totals?:?|sum|mean|average");

  private TableReader() {}

  static Matrix read(TextFile file, boolean gaps) throws IOException {
    Row.Table table = Row.split(file);
    TableLayout layout = TableLayout.of(file, table.rows(), gaps);
    List<Row> data = layout.data();
    int width = layout.width();
    boolean labelled = layout.labelled();
    int skipped = labelled ? 1 : 0;
    NumberStyle style = NumberStyle.of(file, data, skipped, table.delimiter());
    Entries entries = new Entries(false, 0);
    for (int i = 0; i < data.size(); i++) {
      Row row = data.get(i);
      if (row.cells().size() > width || row.separators() + 1 < width) {
        throw file.failure(
            row.line(),
            "this row has "
                + row.cells().size()
                + " cells, but the row on line "
                + data.get(0).line()
                + " has "
                + width);
      }
      if (labelled
          && i > 0
          && SUMMARY_LABEL.matcher(row.cell(0)).matches()
          && !layout.header().contains(row.cell(0))) {
        throw file.failure(
            row.line(),
            "the row "
                + TextFile.quote(row.cell(0))
                + " looks like a summary, not data. Remove or rename it.");
      }
      for (int j = skipped; j < width; j++) {
        entries.add(
            i,
            j - skipped,
            gaps && NumberStyle.isGap(row.cell(j))
                ? Double.NaN
                : style.parse(file, row.line(), row.cell(j)),
            0,
            row.line());
      }
    }
    return new Matrix(
        file.name(),
        data.size(),
        width - skipped,
        entries,
        labelled ? data.stream().map(row -> row.cell(0)).toList() : List.of(),
        layout.header());
  }
}
