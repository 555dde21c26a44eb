package dev.solvent.benchmarks.verdicts;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Test problems from the literature, kept as text. A problem is a paragraph: its name, then lines
 * that each begin with a keyword, or give a {@link Formula} a name with {@code :=}.
 */
final class Published {
  private Published() {}

  /** The paragraphs of a resource beside this class. */
  static List<String> paragraphs(String resource) {
    try (InputStream text = Objects.requireNonNull(Published.class.getResourceAsStream(resource))) {
      return Arrays.stream(
              new String(text.readAllBytes(), StandardCharsets.UTF_8).split("\n\n", -1))
          .filter(paragraph -> !paragraph.startsWith("#"))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The minima are published to about six digits. */
  static Known read(String paragraph, NDManager manager) {
    List<String> lines = paragraph.replaceAll("\n +", " ").lines().toList();
    Map<String, UnaryOperator<Tensor>> names = new HashMap<>();
    List<Known.Condition> conditions = new ArrayList<>();
    Tensor none = Tensor.of(manager.create(0.0));
    for (String line : lines.subList(1, lines.size())) {
      String[] words = line.split(" ", 2);
      UnaryOperator<Tensor> formula = Formula.parse(words[1].replaceFirst("^:=", ""), names, none);
      Function<List<Tensor>, Tensor> ofParts = parts -> formula.apply(parts.get(0));
      switch (words[0]) {
        case "zero", "positive" ->
            conditions.add(new Known.Condition(ofParts, words[0].equals("zero")));
        case "squares" -> names.put("minimise", x -> formula.apply(x).square().sum());
        default -> names.put(words[0], formula);
      }
    }
    Function<String, UnaryOperator<Tensor>> named =
        key -> Objects.requireNonNull(names.get(key), key);
    Tensor start = named.apply("start").apply(none);
    List<Double> minima =
        Arrays.stream(named.apply("minima").apply(none).toDoubles()).boxed().toList();
    return new Known(
        lines.get(0),
        Manifolds.euclidean(Math.toIntExact(start.size())),
        parts -> named.apply("minimise").apply(parts.get(0)),
        conditions,
        List.of(start),
        List.of(true),
        minima,
        conditions.isEmpty() ? 1e-10 : 1e-6,
        1e-5);
  }
}
