package dev.solvent.spark;

import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a {@link SparkTraining} holds. It is changed only in a fresh copy. */
final class Plan implements Cloneable {
  final Recipe recipe;
  int epochs = 1;
  int batchSize = 64;
  int localSteps = 50;
  @Nullable Integer workers;
  long seed;
  @Nullable Path checkpoints;
  Consumer<SparkTraining.Round> listener = round -> {};

  Plan(Recipe recipe) {
    this.recipe = recipe;
  }

  @Override
  public Plan clone() {
    try {
      return (Plan) super.clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
