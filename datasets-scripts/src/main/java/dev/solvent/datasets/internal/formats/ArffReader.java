package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads Weka's ARFF as a table, whose header is the names of the attributes. */
final class ArffReader {
  private static final Pattern ATTRIBUTE =
      Pattern.compile("(?im)^[ \t]*@attribute\\s+(?:'([^'\n]*)'|\"([^\"\n]*)\"|([^\\s{]+))");
  private static final Pattern DATA = Pattern.compile("(?im)^[ \t]*@data[ \t]*$");

  private ArffReader() {}

  static Table read(Reading reading, String text) throws IOException {
    Matcher data = DATA.matcher(text);
    if (!data.find() || text.indexOf("\n{", data.end()) >= 0) {
      throw reading.failure("ARFF is read only with a line @data, and full rows below it");
    }
    String top = text.substring(0, data.start());
    String header =
        ATTRIBUTE
            .matcher(top)
            .results()
            .map(
                found ->
                    '"'
                        + found
                            .group(found.group(1) != null ? 1 : found.group(2) != null ? 2 : 3)
                            .replace("\"", "\"\"")
                        + '"')
            .collect(Collectors.joining(","));
    reading.declareHeader(true);
    // The header takes the place of @data, so every row keeps its line.
    return TextTables.read(
        reading, top.replaceAll("[^\n]+", "") + header + text.substring(data.end()), ',');
  }
}
