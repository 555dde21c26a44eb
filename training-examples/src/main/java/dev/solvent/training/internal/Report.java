package dev.solvent.training.internal;

import static java.util.Objects.requireNonNull;

import dev.solvent.training.LeNet;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A run as one HTML page that needs nothing else to display. */
final class Report {
  private static final int RADII = 60;
  private static final int MOST_ROOMY_CLASSES = 30;

  private Report() {}

  /** The summary is null while the run goes on, and only a Lipschitz network is certified. */
  static String render(
      Settings settings,
      History history,
      Confusion confusion,
      @Nullable TrainingSummary summary,
      @Nullable Certification certification)
      throws IOException {
    String title = escape(Names.of(settings.model) + " on " + settings.dataset.title());
    String style;
    try (InputStream css = requireNonNull(LeNet.class.getResourceAsStream("report.css"))) {
      style = new String(css.readAllBytes(), StandardCharsets.UTF_8);
    }
    return """
        <!DOCTYPE html>
        <html lang="en">
        <head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
        <title>%1$s</title><style>%2$s</style></head>
        <body>
        <h1>%1$s</h1>
        %3$s
        <h2>By epoch</h2>
        <div class="charts">%4$s%5$s%6$s</div>
        %9$s<h2>Confusion on the test images</h2>
        <p>A row is the true class, and a column the network's answer.</p>
        <div class="scroll">%7$s</div>
        <h2>Settings</h2>
        %8$s
        </body>
        </html>
        """
        .formatted(
            title,
            style,
            summary == null
                ? "<p>Unfinished, after epoch " + history.last().epoch() + ".</p>"
                : table(summary.facts()),
            Curve.render(
                settings.pullBack ? "Training loss" : "Training loss, with the penalty",
                history.epochs,
                History.Epoch::loss),
            Curve.render("Test accuracy, %", history.epochs, epoch -> 100 * epoch.accuracy()),
            Curve.render(
                "Feasibility: largest stored ‖c‖", history.epochs, History.Epoch::feasibility),
            matrix(confusion),
            table(new TreeMap<>(settings.options())),
            certification == null ? "" : certified(certification));
  }

  private static String certified(Certification certification) {
    double[] radii = certification.range(RADII);
    return """
        <h2>Certified accuracy</h2>
        <p>The share of test images whose answer is right, and is proven to stay right under any change
        up to a radius. Radii are Euclidean, with pixels from 0 to 1.</p>
        <div class="charts">%s</div>
        """
        .formatted(
            Curve.render(
                "Certified accuracy, %, by radius",
                radii,
                0,
                Arrays.stream(radii)
                    .map(radius -> 100 * certification.accuracyAt(radius))
                    .toArray()));
  }

  private static String table(Map<String, String> facts) {
    return facts.entrySet().stream()
        .map(
            fact ->
                "<tr><th>"
                    + escape(fact.getKey())
                    + "</th><td>"
                    + escape(fact.getValue())
                    + "</td></tr>\n")
        .collect(Collectors.joining("", "<table class=\"facts\">\n", "</table>"));
  }

  private static String matrix(Confusion confusion) {
    List<String> names = confusion.classes.stream().map(Report::escape).toList();
    StringBuilder html =
        new StringBuilder(
            "<table class=\"confusion"
                + (names.size() > MOST_ROOMY_CLASSES ? " large" : "")
                + "\"><thead><tr><th></th>");
    names.forEach(name -> html.append("<th>").append(name).append("</th>"));
    html.append("</tr></thead>\n");
    for (int truth = 0; truth < names.size(); truth++) {
      int[] row = confusion.counts[truth];
      double total = Arrays.stream(row).sum();
      html.append("<tr><th>").append(names.get(truth)).append("</th>");
      for (int answer = 0; answer < row.length; answer++) {
        // The root keeps rare mistakes visible.
        double shade = 0.65 * Math.sqrt(row[answer] / total);
        html.append(
            row[answer] == 0
                ? "<td></td>"
                : String.format(
                    Locale.ROOT,
                    "<td style=\"background:rgba(%s,%.2f)\" title=\"%s taken for %s\">%d</td>",
                    answer == truth ? "31,98,196" : "214,69,46",
                    shade,
                    names.get(truth),
                    names.get(answer),
                    row[answer]));
      }
      html.append("</tr>\n");
    }
    return html.append("</table>").toString();
  }

  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }
}
