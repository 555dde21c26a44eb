package dev.solvent.layers.internal.weights;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import org.jspecify.annotations.Nullable;

/** A store that hands a block something in place of what another store holds. */
public final class ServingStore extends ParameterStore {
  /** What a block gets for a parameter. */
  @FunctionalInterface
  public interface Service {
    /** Returns the array, or null for a bias that is to be left out. */
    @Nullable NDArray serve(Parameter parameter, Device device, boolean training);
  }

  final ParameterStore outer;
  private final Service service;

  /** Makes a store in front of another, which the service asks as it needs to. */
  public ServingStore(ParameterStore outer, Service service) {
    super(outer.getManager(), false);
    this.outer = outer;
    this.service = service;
  }

  @Override
  public @Nullable NDArray getValue(
      @Nullable Parameter parameter, Device device, boolean training) {
    return parameter == null ? null : service.serve(parameter, device, training);
  }
}
