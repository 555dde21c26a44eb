package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One sweep from outputs back to variables. It visits only the nodes between the two. Unless the
 * tape records the sweep itself, each temporary is freed after its last use.
 */
final class BackwardPass {
  private final Tape tape;
  private final int first;
  private final boolean[] dependsOnVariable;
  private final boolean[] isVariable;
  private final @Nullable Tensor[][] cotangents;

  /** For each temporary that this pass made, the number of cotangents that it stands for. */
  private final IdentityHashMap<Tensor, Integer> uses = new IdentityHashMap<>();

  private final List<Tensor> maybeUnused = new ArrayList<>();

  private BackwardPass(Tape tape, List<Tensor> outputs, List<Tensor> variables) {
    this.tape = tape;
    first = variables.stream().mapToInt(BackwardPass::position).min().orElseThrow();
    int last =
        Stream.concat(outputs.stream(), variables.stream())
            .mapToInt(BackwardPass::position)
            .max()
            .orElseThrow();
    dependsOnVariable = new boolean[last - first + 1];
    isVariable = new boolean[dependsOnVariable.length];
    cotangents = new Tensor[dependsOnVariable.length][];
    variables.forEach(variable -> isVariable[position(variable) - first] = true);
    for (int i = 0; i < dependsOnVariable.length; i++) {
      dependsOnVariable[i] = isVariable[i];
      for (Tensor input : tape.node(first + i).inputs()) {
        dependsOnVariable[i] |= matters(input);
      }
    }
  }

  /** Returns the gradient of Σ ⟨seed, output⟩ by each variable. */
  static List<Tensor> run(
      Tape tape, List<Tensor> outputs, List<Tensor> seeds, List<Tensor> variables) {
    BackwardPass pass = new BackwardPass(tape, outputs, variables);
    for (int i = 0; i < outputs.size(); i++) {
      pass.accumulate(outputs.get(i), seeds.get(i));
    }
    if (tape.isRecording()) {
      pass.sweep();
    } else {
      tape.observing(pass::adopt, pass::sweep);
    }
    return variables.stream().map(pass::cotangentOf).toList();
  }

  private void sweep() {
    for (int i = cotangents.length - 1; i >= 0; i--) {
      @Nullable Tensor[] g = cotangents[i];
      if (g == null || isVariable[i]) {
        continue;
      }
      Node node = tape.node(first + i);
      boolean[] wanted = new boolean[node.inputs().size()];
      for (int input = 0; input < wanted.length; input++) {
        wanted[input] = matters(node.input(input));
      }
      @Nullable Tensor[] pulled =
          NanWatch.inDerivativeOf(
              node.primitive.name(), () -> node.primitive.rule().pullBack(node, g, wanted));
      for (int input = 0; input < wanted.length; input++) {
        accumulate(node.input(input), pulled[input]);
      }
      for (Tensor consumed : g) {
        countUse(consumed, -1);
      }
      freeUnused();
    }
  }

  private void accumulate(Tensor target, @Nullable Tensor term) {
    if (term == null || !matters(target)) {
      return;
    }
    Node node = requireNonNull(target.node);
    if (cotangents[node.index - first] == null) {
      cotangents[node.index - first] = new Tensor[node.outputs().length];
    }
    @Nullable Tensor[] ports = cotangents[node.index - first];
    Tensor before = ports[target.port];
    ports[target.port] = before == null ? term : before.add(term);
    countUse(ports[target.port], 1);
    countUse(before, -1);
  }

  private Tensor cotangentOf(Tensor variable) {
    @Nullable Tensor[] ports = cotangents[position(variable) - first];
    Tensor cotangent = ports == null ? null : ports[variable.port];
    return cotangent == null ? variable.zerosLike() : cotangent;
  }

  private boolean matters(Tensor tensor) {
    int i = position(tensor) - first;
    return i >= 0 && dependsOnVariable[i];
  }

  private static int position(Tensor tensor) {
    return tensor.node == null ? -1 : tensor.node.index;
  }

  private void adopt(Tensor temporary) {
    uses.put(temporary, 0);
    maybeUnused.add(temporary);
  }

  private void countUse(@Nullable Tensor tensor, int change) {
    if (tensor != null && uses.computeIfPresent(tensor, (key, count) -> count + change) != null) {
      maybeUnused.add(tensor);
    }
  }

  private void freeUnused() {
    for (Tensor tensor : maybeUnused) {
      Integer count = uses.get(tensor);
      if (count != null && count == 0) {
        uses.remove(tensor);
        tensor.free();
      }
    }
    maybeUnused.clear();
  }
}
