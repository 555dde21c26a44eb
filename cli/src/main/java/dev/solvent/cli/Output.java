package dev.solvent.cli;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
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

  void print(JsonObject fields, String text) {
    if (!json) {
      System.out.print(text.isEmpty() ? "" : text + System.lineSeparator());
      return;
    }
    // JSON has no NaN, and only ASCII survives every console's encoding.
    fields
        .asMap()
        .replaceAll(
            (name, value) ->
                value.isJsonPrimitive()
                        && value.getAsJsonPrimitive().isNumber()
                        && !Double.isFinite(value.getAsDouble())
                    ? com.google.gson.JsonNull.INSTANCE
                    : value);
    System.out.println(
        JSON.toJson(fields)
            .chars()
            .mapToObj(
                c -> c < 128 ? Character.toString(c) : "\\u" + HexFormat.of().toHexDigits((char) c))
            .collect(Collectors.joining()));
  }
}
