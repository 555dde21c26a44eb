package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import java.util.List;

/** How one optimizer moves a weight, in place. */
interface UpdateRule {
  /** The name, which a checkpoint records. */
  String name();

  /** The names of the arrays that it keeps for each weight. */
  List<String> slots();

  /** What those arrays are filled with at first. */
  default double initialValue() {
    return 0;
  }

  /** Takes step {@code count}, from 1, of this weight. The gradient must not be changed. */
  void apply(NDArray weight, NDArray gradient, NDList slots, long count, double rate, double decay);
}
