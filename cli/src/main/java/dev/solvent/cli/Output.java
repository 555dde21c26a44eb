package dev.solvent.cli;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.HexFormat;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** The {@code --json} option, and printing in either form. */
final class Output {
  private static final Gson JSON =
      new GsonBuilder()
          .disableHtmlEscaping()
          .serializeNulls()
          .serializeSpecialFloatingPointValues()
          .create();

  @Option(names = "--json", order = 100, description = "Print one JSON object on standard output.")
  boolean json;

  static JsonObject fieldsOf(Object record) {
    return JSON.toJsonTree(record).getAsJsonObject();
  }

  /** Prints a line. Java's own printing would pass over a full disk in silence. */
  static void line(String text) throws IOException {
    System.out.println(text);
    if (System.out.checkError()) {
      throw new IOException("Cannot write to standard output");
    }
  }

  void print(JsonObject fields, String text) throws IOException {
    if (json) {
      line(asJson(fields));
    } else if (!text.isEmpty()) {
      line(text);
    }
  }

  private static String asJson(JsonObject fields) {
    // JSON has no NaN, and only ASCII survives every console's encoding.
    fields
        .asMap()
        .replaceAll(
            (name, value) ->
                value.isJsonPrimitive()
                        && value.getAsJsonPrimitive().isNumber()
                        && !Double.isFinite(value.getAsDouble())
                    ? JsonNull.INSTANCE
                    : value);
    return JSON.toJson(fields)
        .chars()
        .mapToObj(
            c -> c < 128 ? Character.toString(c) : "\\u" + HexFormat.of().toHexDigits((char) c))
        .collect(Collectors.joining());
  }
}
