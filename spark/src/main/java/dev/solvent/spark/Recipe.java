package dev.solvent.spark;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.loss.Loss;
import java.io.Serializable;

/** How the driver and each executor build their copy of a network. */
@SuppressWarnings("ArrayRecordComponent")
record Recipe(
    Parcel<SparkTraining.Factory<Block>> network,
    long[] inputShape,
    Parcel<SparkTraining.Factory<Loss>> loss,
    Parcel<SparkTraining.OptimizerFactory> optimizer)
    implements Serializable {
  int inputSize() {
    return Math.toIntExact(new Shape(inputShape).size());
  }
}
