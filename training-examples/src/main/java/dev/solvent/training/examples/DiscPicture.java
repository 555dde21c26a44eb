package dev.solvent.training.examples;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.PoincareBall;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Draws a hierarchy on the Poincaré disc, with a geodesic from each name to its parent. */
final class DiscPicture {
  private static final int RADIUS = 400;
  private static final int MOST_LABELS = 25;

  private final Hierarchy hierarchy;
  private final double[] disc;
  private final int[] offspring;
  private final StringBuilder svg = new StringBuilder();

  private DiscPicture(Hierarchy hierarchy, Tensor points) {
    this.hierarchy = hierarchy;
    disc = PoincareBall.fromHyperboloid(points).toDoubles();
    offspring = new int[hierarchy.size()];
    ids().flatMap(hierarchy::ancestors).forEach(ancestor -> offspring[ancestor]++);
  }

  static String svg(Hierarchy hierarchy, Tensor points) {
    return new DiscPicture(hierarchy, points).draw();
  }

  private String draw() {
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-520 -420 1040 840' font-family='sans-serif' font-size='12'>");
    add("<rect x='-520' y='-420' width='1040' height='840' fill='white'/>");
    add("<circle r='%d' fill='#f6f8fa' stroke='#57606a'/>", RADIUS);
    add("<g fill='none' stroke='#0969da' stroke-opacity='0.35' stroke-width='0.7'>");
    Comparator<Integer> byOffspring = Comparator.comparingInt(id -> offspring[id]);
    ids()
        .forEach(
            id ->
                hierarchy
                    .ancestors(id)
                    .boxed()
                    .min(byOffspring)
                    .ifPresent(parent -> geodesic(id, parent)));
    add("</g>");
    ids().forEach(this::dot);
    List<Integer> labelled = new ArrayList<>();
    ids()
        .boxed()
        .sorted(byOffspring.reversed())
        .forEachOrdered(
            id -> {
              if (labelled.size() < MOST_LABELS
                  && labelled.stream().noneMatch(other -> crowds(id, other))) {
                labelled.add(id);
                label(id);
              }
            });
    add("</svg>");
    return svg.toString();
  }

  /**
   * The circle through p and q that meets the rim at right angles: 2 c·p = 1 + ‖p‖² at its centre
   * c.
   */
  private void geodesic(int p, int q) {
    double cross = x(p) * y(q) - y(p) * x(q);
    double ofP = (RADIUS * RADIUS + x(p) * x(p) + y(p) * y(p)) / 2;
    double ofQ = (RADIUS * RADIUS + x(q) * x(q) + y(q) * y(q)) / 2;
    double radius =
        Math.hypot(
            (ofP * y(q) - ofQ * y(p)) / cross - x(p), (ofQ * x(p) - ofP * x(q)) / cross - y(p));
    // An arc of radius 0 is drawn straight.
    double drawn = radius < 1000 * RADIUS ? radius : 0;
    add(
        "<path d='M%.2f %.2fA%.2f %.2f 0 0 %d %.2f %.2f'/>",
        x(p), y(p), drawn, drawn, cross > 0 ? 0 : 1, x(q), y(q));
  }

  private void dot(int id) {
    add(
        "<circle cx='%.2f' cy='%.2f' r='%.1f' fill='#0a3069'><title>%s</title></circle>",
        x(id), y(id), 1.2 + Math.log1p(offspring[id]) / 2, name(id));
  }

  private void label(int id) {
    boolean left = x(id) < 0;
    add(
        "<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>",
        x(id) + (left ? -7 : 7), y(id) + 4, left ? "end" : "start", name(id));
  }

  private boolean crowds(int id, int other) {
    return Math.abs(x(id) - x(other)) < 120 && Math.abs(y(id) - y(other)) < 14;
  }

  private String name(int id) {
    return hierarchy
        .name(id)
        .replaceAll("\\p{Cntrl}", " ")
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;");
  }

  private double x(int id) {
    return RADIUS * disc[2 * id];
  }

  private double y(int id) {
    return RADIUS * disc[2 * id + 1];
  }

  private IntStream ids() {
    return IntStream.range(0, hierarchy.size());
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void add(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
