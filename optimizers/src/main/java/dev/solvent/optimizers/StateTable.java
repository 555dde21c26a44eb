package dev.solvent.optimizers;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An optimizer's state for each weight. Each lives as long as the manager of its weight. */
final class StateTable {
  private record Key(String parameterId, Device device) {}

  private final Map<Key, WeightState> states = new ConcurrentHashMap<>();

  @Nullable WeightState find(String parameterId, NDArray weight) {
    return states.get(new Key(parameterId, weight.getDevice()));
  }

  /** The state of a weight. A new one starts with {@code slots} copies of the weight. */
  WeightState of(String parameterId, NDArray weight, int slots, Consumer<NDArray> initialize) {
    Key key = new Key(parameterId, weight.getDevice());
    return states.computeIfAbsent(
        key,
        unused -> {
          NDManager manager = weight.getManager().newSubManager();
          AutoCloseable forget = () -> states.remove(key);
          manager.attachInternal(NDManager.nextUid(), forget);
          WeightState state = new WeightState();
          for (int i = 0; i < slots; i++) {
            NDArray slot = NativeArrays.copy(weight, manager);
            // A scope around the first step would free the state with that step's temporaries.
            NDScope.unregister(slot);
            initialize.accept(slot);
            state.slots.add(slot);
          }
          return state;
        });
  }

  void remove(String parameterId, NDArray weight) {
    WeightState state = states.remove(new Key(parameterId, weight.getDevice()));
    if (state != null) {
      state.slots.close();
    }
  }
}
