package dev.solvent.cli;

import dev.solvent.solvers.Result;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** What {@code solvent solve} prints of a result. */
final class SolveReport {
  private static final List<String> ROUGH =
      List.of("stationarity", "feasibility", "violation", "kktResidual", "seconds");

  private SolveReport() {}

  static void print(Output output, Result result, Map<String, Object> figures, boolean constrained)
      throws IOException {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("status", result.status());
    fields.put("value", result.value());
    fields.putAll(figures);
    fields.put("stationarity", result.stationarity());
    fields.put("feasibility", result.feasibility());
    if (constrained) {
      fields.put("violation", result.violation());
      fields.put("kktResidual", result.kktResidual());
    }
    fields.put("iterations", result.iterations());
    fields.put("seconds", result.seconds());
    output.print(
        Output.fieldsOf(fields),
        fields.entrySet().stream()
            .map(
                field ->
                    String.format(
                        Locale.ROOT,
                        "%-14s%s",
                        field.getKey(),
                        shown(field.getValue(), ROUGH.contains(field.getKey()) ? 3 : 10)))
            .collect(Collectors.joining("\n")));
  }

  private static String shown(Object value, int digits) {
    if (value instanceof List<?> list) {
      return list.stream().map(each -> shown(each, digits)).collect(Collectors.joining(" "));
    }
    return value instanceof Double number
        ? String.format(Locale.ROOT, "%." + digits + "g", number)
        : value.toString();
  }
}
