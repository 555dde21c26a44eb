package dev.solvent.benchmarks.verdicts;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Reads arithmetic as a function of a vector x, whose entries are x1, x2 and so on. It knows + - *
 * / ^, lists in square brackets, ranges such as [1:10], some functions, and named formulas.
 */
final class Formula {
  private static final Pattern TOKEN = Pattern.compile("\\d[\\d.]*(e[-+]?\\d+)?|\\w+|\\S");
  private static final Map<String, UnaryOperator<Tensor>> FUNCTIONS =
      Map.ofEntries(
          Map.entry("exp", Tensor::exp),
          Map.entry("log", Tensor::log),
          Map.entry("sqrt", Tensor::sqrt),
          Map.entry("abs", Tensor::abs),
          Map.entry("sin", Tensor::sin),
          Map.entry("cos", Tensor::cos),
          Map.entry("atan", Tensor::atan),
          Map.entry("acos", Tensor::acos),
          Map.entry("sign", Tensor::sign),
          Map.entry("sum", v -> v.sum(-1)),
          Map.entry("running", Tensor::cumSum),
          Map.entry("column", v -> v.expandDims(1)),
          Map.entry("previous", v -> v.pad(0, 1, 0).slice(0, 0, v.size())),
          Map.entry("next", v -> v.pad(0, 0, 1).slice(0, 1, v.size() + 1)));

  /** What does not depend on x is computed once. */
  private record Constant(Tensor value) implements UnaryOperator<Tensor> {
    @Override
    public Tensor apply(Tensor x) {
      return value;
    }
  }

  private final Deque<String> tokens;
  private final Map<String, UnaryOperator<Tensor>> names;
  private final Tensor like;

  private Formula(String text, Map<String, UnaryOperator<Tensor>> names, Tensor like) {
    tokens = new ArrayDeque<>(TOKEN.matcher(text).results().map(MatchResult::group).toList());
    this.names = names;
    this.like = like;
  }

  /** The constants get the type and manager of {@code like}. */
  static UnaryOperator<Tensor> parse(
      String text, Map<String, UnaryOperator<Tensor>> names, Tensor like) {
    Formula formula = new Formula(text, names, like);
    UnaryOperator<Tensor> result = formula.sum();
    if (!formula.tokens.isEmpty()) {
      throw new IllegalArgumentException("Unexpected " + formula.tokens.peek() + " in " + text);
    }
    return result;
  }

  private UnaryOperator<Tensor> sum() {
    UnaryOperator<Tensor> result = product();
    while (isNext("+") || isNext("-")) {
      result = combine(result, tokens.pop().equals("+") ? Tensor::add : Tensor::sub, product());
    }
    return result;
  }

  private UnaryOperator<Tensor> product() {
    UnaryOperator<Tensor> result = power();
    while (isNext("*") || isNext("/")) {
      result = combine(result, tokens.pop().equals("*") ? Tensor::mul : Tensor::div, power());
    }
    return result;
  }

  private UnaryOperator<Tensor> power() {
    if (take("-")) {
      return map(Tensor::neg, power());
    }
    UnaryOperator<Tensor> base = atom();
    if (!take("^")) {
      return base;
    } else if (!Character.isDigit(tokens.element().charAt(0))) {
      return combine(base, Tensor::pow, power());
    }
    double exponent = Double.parseDouble(tokens.pop());
    return map(value -> value.pow(exponent), base);
  }

  private UnaryOperator<Tensor> atom() {
    String token = tokens.pop();
    UnaryOperator<Tensor> function = FUNCTIONS.get(token);
    if (function != null) {
      return map(function, atom());
    } else if (token.equals("(")) {
      UnaryOperator<Tensor> inner = sum();
      expect(")");
      return inner;
    } else if (token.equals("[")) {
      return list();
    } else if (token.equals("x")) {
      return x -> x;
    } else if (token.matches("x\\d+")) {
      int index = Integer.parseInt(token.substring(1)) - 1;
      return x -> x.get(index);
    } else if (names.containsKey(token)) {
      return names.get(token);
    }
    double number = token.equals("pi") ? Math.PI : Double.parseDouble(token);
    return new Constant(like.constant(number));
  }

  private UnaryOperator<Tensor> list() {
    String first = tokens.pop();
    if (take(":")) {
      double[] range =
          IntStream.rangeClosed(Integer.parseInt(first), Integer.parseInt(tokens.pop()))
              .asDoubleStream()
              .toArray();
      expect("]");
      return new Constant(like.constant(range));
    }
    tokens.push(first);
    List<UnaryOperator<Tensor>> entries = new ArrayList<>();
    do {
      entries.add(sum());
    } while (take(","));
    expect("]");
    return folded(
        x -> Flattening.join(entries.stream().map(entry -> entry.apply(x)).toList()), entries);
  }

  private UnaryOperator<Tensor> map(UnaryOperator<Tensor> function, UnaryOperator<Tensor> operand) {
    return folded(x -> function.apply(operand.apply(x)), List.of(operand));
  }

  private UnaryOperator<Tensor> combine(
      UnaryOperator<Tensor> left, BinaryOperator<Tensor> operator, UnaryOperator<Tensor> right) {
    return folded(x -> operator.apply(left.apply(x), right.apply(x)), List.of(left, right));
  }

  private UnaryOperator<Tensor> folded(
      UnaryOperator<Tensor> formula, List<UnaryOperator<Tensor>> operands) {
    return operands.stream().allMatch(Constant.class::isInstance)
        ? new Constant(formula.apply(like))
        : formula;
  }

  private boolean isNext(String token) {
    return token.equals(tokens.peek());
  }

  private boolean take(String token) {
    return isNext(token) && tokens.remove(token);
  }

  private void expect(String token) {
    if (!take(token)) {
      throw new IllegalArgumentException("Expected " + token + ", not " + tokens.peek());
    }
  }
}
