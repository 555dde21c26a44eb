package dev.solvent.optimizers.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The state of an optimizer that hands work to others: theirs, and what it keeps itself. It is
 * saved and restored in the order in which it was put together.
 */
public final class JointState implements Resumable {
  private static final String INNER = "inner/";

  /** What an optimizer keeps itself. One description serves both to save and to restore. */
  @FunctionalInterface
  public interface Own {
    /** Passes each count and array through the exchange. */
    void exchange(Map<String, Parameter> parameters, Exchange exchange);
  }

  /** A checkpoint that is being written or read. */
  public static final class Exchange {
    private final BiConsumer<String, Long> written;
    private final @Nullable Map<String, Long> read;
    private final BiConsumer<String, NDArray> arrays;

    private Exchange(
        BiConsumer<String, Long> written,
        @Nullable Map<String, Long> read,
        BiConsumer<String, NDArray> arrays) {
      this.written = written;
      this.read = read;
      this.arrays = arrays;
    }

    /** Returns whether the checkpoint is being read. */
    public boolean isRestoring() {
      return read != null;
    }

    /**
     * Returns the value that a count goes on with: the restored one if there is any, or else this.
     */
    public long count(String name, long present) {
      written.accept(name, present);
      return read == null ? present : read.getOrDefault(name, present);
    }

    /** Saves an array, or overwrites it. */
    public void array(String name, NDArray array) {
      arrays.accept(name, array);
    }
  }

  private final String kind;
  private final List<Own> parts = new ArrayList<>();

  /** Begins with nothing in it. */
  public JointState(String kind) {
    this.kind = kind;
  }

  /** Returns the states of two optimizers as one, with the second's names set apart. */
  public static JointState of(Resumable first, String link, Resumable second) {
    return new JointState(first.kind() + link + second.kind())
        .add(first)
        .add(second, JointState::prefixed);
  }

  /** Adds another optimizer's state. */
  public JointState add(Resumable state) {
    return add(state, UnaryOperator.identity());
  }

  /** Adds the state of an optimizer that knows other parameters, or knows them by other names. */
  public JointState add(Resumable state, UnaryOperator<Map<String, Parameter>> known) {
    return addOwn(
        (parameters, exchange) -> {
          if (exchange.read == null) {
            state.save(known.apply(parameters), exchange.written, exchange.arrays);
          } else {
            state.restore(known.apply(parameters), exchange.read, exchange.arrays);
          }
        });
  }

  /** Adds what the optimizer keeps itself. */
  public JointState addOwn(Own part) {
    parts.add(part);
    return this;
  }

  @Override
  public String kind() {
    return kind;
  }

  @Override
  public void save(
      Map<String, Parameter> parameters,
      BiConsumer<String, Long> counts,
      BiConsumer<String, NDArray> arrays) {
    parts.forEach(part -> part.exchange(parameters, new Exchange(counts, null, arrays)));
  }

  @Override
  public void restore(
      Map<String, Parameter> parameters,
      Map<String, Long> counts,
      BiConsumer<String, NDArray> fill) {
    parts.forEach(
        part -> part.exchange(parameters, new Exchange((name, count) -> {}, counts, fill)));
  }

  private static Map<String, Parameter> prefixed(Map<String, Parameter> parameters) {
    Map<String, Parameter> renamed = new LinkedHashMap<>();
    parameters.forEach((name, parameter) -> renamed.put(INNER + name, parameter));
    return renamed;
  }
}
