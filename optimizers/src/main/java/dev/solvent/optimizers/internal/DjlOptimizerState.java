package dev.solvent.optimizers.internal;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.DjlFields;
import dev.solvent.autodiff.internal.NativeArrays;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/**
 * The state of one of DJL's own optimizers, which has no accessors. They all keep it in maps from a
 * parameter's id: one to its step count, and one for each slot to an array per device.
 */
final class DjlOptimizerState implements Resumable {
  private final Optimizer optimizer;
  private final List<Field> slots;

  DjlOptimizerState(Optimizer optimizer) {
    if (!optimizer.getClass().getPackage().equals(Optimizer.class.getPackage())) {
      throw new IllegalArgumentException(
          "A checkpoint can hold the state of Solvent's and DJL's optimizers, but not of "
              + optimizer.getClass().getName());
    }
    this.optimizer = optimizer;
    slots =
        Arrays.stream(optimizer.getClass().getDeclaredFields())
            .filter(field -> field.getType() == Map.class)
            .sorted(Comparator.comparing(Field::getName))
            .toList();
  }

  @Override
  public String kind() {
    return "DJL's " + optimizer.getClass().getSimpleName();
  }

  @Override
  public void save(
      Map<String, Parameter> parameters,
      BiConsumer<String, Long> counts,
      BiConsumer<String, NDArray> arrays) {
    parameters.forEach(
        (name, parameter) -> {
          Integer count = updateCounts().get(parameter.getId());
          if (count != null) {
            counts.accept(name, count.longValue());
          }
          for (Field slot : slots) {
            Map<Device, NDArray> byDevice =
                this.<Map<Device, NDArray>>map(slot).get(parameter.getId());
            if (byDevice != null) {
              counts.accept(name + "/" + slot.getName(), 1L);
              arrays.accept(name + "/" + slot.getName(), byDevice.values().iterator().next());
            }
          }
        });
  }

  @Override
  public void restore(
      Map<String, Parameter> parameters,
      Map<String, Long> counts,
      BiConsumer<String, NDArray> fill) {
    updateCounts().clear();
    for (Field slot : slots) {
      Map<String, Map<Device, NDArray>> old = map(slot);
      old.values().forEach(byDevice -> byDevice.values().forEach(NDArray::close));
      old.clear();
    }
    parameters.forEach(
        (name, parameter) -> {
          Long count = counts.get(name);
          if (count != null) {
            updateCounts().put(parameter.getId(), Math.toIntExact(count));
          }
          for (Field slot : slots) {
            if (counts.containsKey(name + "/" + slot.getName())) {
              NDArray array =
                  NativeArrays.copy(parameter.getArray(), parameter.getArray().getManager());
              fill.accept(name + "/" + slot.getName(), array);
              map(slot)
                  .put(
                      parameter.getId(), new ConcurrentHashMap<>(Map.of(array.getDevice(), array)));
            }
          }
        });
    try {
      baseField("numUpdate")
          .setInt(optimizer, updateCounts().values().stream().reduce(0, Math::max));
    } catch (IllegalAccessException e) {
      throw DjlFields.wrongVersion(e);
    }
  }

  private Map<String, Integer> updateCounts() {
    return map(baseField("updateCounts"));
  }

  private static Field baseField(String name) {
    return DjlFields.find(Optimizer.class, name);
  }

  @SuppressWarnings("unchecked")
  private <V> Map<String, V> map(Field field) {
    try {
      field.setAccessible(true);
      return (Map<String, V>) field.get(optimizer);
    } catch (IllegalAccessException e) {
      throw DjlFields.wrongVersion(e);
    }
  }
}
