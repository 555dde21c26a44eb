package dev.solvent.autodiff;

import ai.djl.engine.EngineException;
import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.internal.Shortcuts;
import dev.solvent.autodiff.internal.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The record of one evaluation: each op that depends on a variable, in the order that they ran.
 * Nested derivatives share their caller's tape. The tape knows no particular op.
 */
final class Tape {
  private static final ThreadLocal<@Nullable Tape> ACTIVE = new ThreadLocal<>();
  private static final Primitive VARIABLE =
      Primitive.unary("variable", "torch.alias(x)", Shortcuts.alias(), (g, x, y) -> g);

  private final List<Node> nodes = new ArrayList<>();
  private final Map<Object, Tensor> shared = new HashMap<>();
  private boolean recording;
  private @Nullable Consumer<Tensor> observer;

  static @Nullable Tape active() {
    return ACTIVE.get();
  }

  /** Runs an op, and records it if it depends on a variable. Every op passes through here. */
  static Tensor[] bind(Primitive primitive, Tensor... inputs) {
    for (Tensor input : inputs) {
      if (input.isMember()) {
        return Batching.bind(primitive, inputs);
      }
    }
    Tape tape = ACTIVE.get();
    NDArray[] arrays = new NDArray[inputs.length];
    boolean traced = false;
    for (int i = 0; i < inputs.length; i++) {
      arrays[i] = inputs[i].checkedArray(tape);
      traced |= inputs[i].node != null;
      if (inputs[i].dataType() != inputs[0].dataType()) {
        throw Failures.mixedTypes(primitive.name(), inputs[0], inputs[i]);
      }
    }
    NDArray[] results;
    try {
      results = primitive.forward().run(Workspace.managerFor(arrays[0]), arrays);
    } catch (EngineException e) {
      throw Failures.inKernel(primitive.name(), inputs, e);
    }
    NanWatch.check(primitive.name(), arrays, results);

    Tensor[] outputs;
    if (tape != null && tape.recording && traced && primitive.rule() != Primitive.CONSTANT) {
      outputs = tape.record(primitive, inputs, results).outputs();
    } else {
      outputs = new Tensor[results.length];
      Arrays.setAll(outputs, i -> new Tensor(results[i], null, 0));
    }
    if (tape != null && tape.observer != null) {
      Arrays.asList(outputs).forEach(tape.observer);
    }
    return outputs;
  }

  /** Runs code with this as the thread's tape. */
  <T> T activate(Supplier<T> code) {
    Tape outer = ACTIVE.get();
    ACTIVE.set(this);
    try {
      return code.get();
    } finally {
      ACTIVE.set(outer);
    }
  }

  /** Runs code with recording on or off. */
  <T> T recording(boolean on, Supplier<T> code) {
    boolean before = recording;
    recording = on;
    try {
      return code.get();
    } finally {
      recording = before;
    }
  }

  /** Runs code unrecorded and shows each result to an observer. Nested traces are dropped after. */
  void observing(Consumer<Tensor> results, Runnable code) {
    Consumer<Tensor> before = observer;
    int size = nodes.size();
    observer = results;
    try {
      code.run();
    } finally {
      observer = before;
      nodes.subList(size, nodes.size()).clear();
    }
  }

  boolean isRecording() {
    return recording;
  }

  Node node(int index) {
    return nodes.get(index);
  }

  /** A new handle on a value, so that derivatives by it differ from those by its source. */
  Tensor variable(Tensor value) {
    NDArray array = value.checkedArray(this);
    NDArray[] alias = VARIABLE.forward().run(Workspace.managerFor(array), new NDArray[] {array});
    return record(VARIABLE, new Tensor[] {value}, alias).output(0);
  }

  /** Computes a tensor once per key, so that all its uses share one node. */
  Tensor share(Object key, Supplier<Tensor> compute) {
    Tensor result = shared.get(key);
    if (result == null || result.isFreed()) {
      result = compute.get();
      shared.put(key, result);
    }
    return result;
  }

  private Node record(Primitive primitive, Tensor[] inputs, NDArray[] results) {
    Node node = new Node(this, nodes.size(), primitive, inputs, results);
    nodes.add(node);
    return node;
  }
}
