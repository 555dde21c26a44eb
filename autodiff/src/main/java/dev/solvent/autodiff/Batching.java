package dev.solvent.autodiff;

import ai.djl.ndarray.types.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * How {@link Batched} runs a function once. The function gets a <em>member</em>: a tensor with the
 * shape of one array that stands for them all. An op on members becomes ordinary ops on the whole
 * batch, so the tape and the derivative rules never see one.
 */
final class Batching {
  /** The rule of an op that works element by element or on the last axes, as most do. */
  static final Rule BROADCASTS = (op, inputs) -> Tape.bind(op, aligned(inputs));

  /** Members of two batches must not meet, so a nested batch is taken in turn. */
  private static final ThreadLocal<Boolean> UNDER_WAY = ThreadLocal.withInitial(() -> false);

  /** Maps the inputs of an op, of which some are members, to its outputs for the whole batch. */
  @FunctionalInterface
  interface Rule {
    Tensor[] apply(Primitive op, Tensor[] inputs);
  }

  /** Says that the function needs one member's own numbers. */
  static final class Impossible extends RuntimeException {
    private static final long serialVersionUID = 1;

    Impossible() {
      super("A Tensor of Batched.map was used outside its function", null, false, false);
    }
  }

  private Batching() {}

  static List<Tensor> atOnce(UnaryOperator<List<Tensor>> f, List<Tensor> x) {
    if (UNDER_WAY.get()) {
      throw new Impossible();
    }
    UNDER_WAY.set(true);
    try {
      List<Tensor> results = f.apply(x.stream().map(Tensor::member).toList());
      return wholes(results, x.get(0).size(0));
    } finally {
      UNDER_WAY.set(false);
    }
  }

  /** For an op that takes one member at a time. */
  static void refuse(Tensor... inputs) {
    if (Arrays.stream(inputs).anyMatch(Tensor::isMember)) {
      throw new Impossible();
    }
  }

  static Tensor[] bind(Primitive op, Tensor[] inputs) {
    return Arrays.stream(op.batching().apply(op, inputs))
        .map(Tensor::member)
        .toArray(Tensor[]::new);
  }

  /** The whole batch of each tensor. One that is no member is the same throughout. */
  static List<Tensor> wholes(List<Tensor> tensors) {
    return wholes(
        tensors, tensors.stream().filter(Tensor::isMember).findAny().orElseThrow().whole().size(0));
  }

  /** The shape of a batch like the given one, with members of another shape. */
  static Shape shaped(Tensor whole, Shape member) {
    return new Shape(whole.size(0)).addAll(member);
  }

  /** A member's axes, as axes of the whole batch. */
  static int[] shifted(long[] axes) {
    return Arrays.stream(axes).mapToInt(axis -> (int) axis + 1).toArray();
  }

  private static List<Tensor> wholes(List<Tensor> tensors, long count) {
    return tensors.stream()
        .map(x -> x.isMember() ? x.whole() : x.broadcast(new Shape(count).addAll(x.shape())))
        .toList();
  }

  /** Puts the batch's axis in front of every axis that the inputs broadcast over. */
  private static Tensor[] aligned(Tensor[] inputs) {
    int rank = Arrays.stream(inputs).mapToInt(Tensor::rank).max().orElseThrow();
    Tensor[] aligned = new Tensor[inputs.length];
    for (int i = 0; i < inputs.length; i++) {
      aligned[i] = inputs[i].whole();
      while (inputs[i].isMember() && aligned[i].rank() <= rank) {
        aligned[i] = aligned[i].expandDims(1);
      }
    }
    return aligned;
  }
}
