package dev.solvent.optimizers;

import ai.djl.ndarray.NDList;

/** What an optimizer keeps for one weight: its own step count, and arrays of the weight's shape. */
final class WeightState {
  final NDList slots = new NDList();
  long count;
}
