package dev.solvent.training.examples;

import dev.solvent.datasets.internal.Text;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** The rows of a CSV file whose header names the columns "text" and "category". */
record LabeledTexts(List<String> texts, List<String> categories) {
  static LabeledTexts read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + " does not exist");
    }
    String content = Text.decode(Files.readAllBytes(file));
    String header = content.lines().findFirst().orElse("");
    char separator = header.contains(",") ? ',' : header.contains(";") ? ';' : '\t';
    LabeledTexts read = new LabeledTexts(new ArrayList<>(), new ArrayList<>());
    try (CSVParser parser =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(separator)
            .get()
            .parse(new StringReader(content))) {
      List<String> columns = List.of();
      for (CSVRecord row : parser) {
        String place = file + ", line " + parser.getCurrentLineNumber() + ": ";
        if (columns.isEmpty()) {
          columns = row.stream().map(name -> name.strip().toLowerCase(Locale.ROOT)).toList();
          if (!columns.containsAll(List.of("text", "category"))) {
            throw new IOException(
                place + "the header must name the columns text and category, not " + columns);
          }
        } else if (!row.stream().allMatch(String::isBlank)) {
          if (row.size() != columns.size()) {
            throw new IOException(
                place
                    + "the row has "
                    + row.size()
                    + " cells, and the header "
                    + columns.size()
                    + ". Quote a text that holds a comma.");
          }
          String category = row.get(columns.indexOf("category")).strip();
          if (category.isEmpty()) {
            throw new IOException(place + "the category is empty");
          }
          read.texts.add(row.get(columns.indexOf("text")));
          read.categories.add(category);
        }
      }
    } catch (UncheckedIOException e) {
      throw new IOException(file + " is not CSV: " + e.getMessage(), e);
    }
    if (read.texts.isEmpty()) {
      throw new IOException(file + " has no rows");
    }
    return read;
  }
}
