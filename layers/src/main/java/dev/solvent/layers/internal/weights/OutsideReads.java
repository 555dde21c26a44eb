package dev.solvent.layers.internal.weights;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.nn.Block;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.internal.DjlFields;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Notices a block that takes a constrained parameter from the {@link ParameterStore} behind the
 * back of its wrapper, as a tied decoder does. That block gets the stored array, so it is refused
 * unless the stored array is the weight in use. DJL's store has no hook, so this stands in for its
 * map.
 */
public final class OutsideReads extends ConcurrentHashMap<String, Object> {
  private static final long serialVersionUID = 1;
  private static final Field ENTRIES = DjlFields.find(ParameterStore.class, "parameterMap");
  private static final ThreadLocal<Boolean> BY_WRAPPER = ThreadLocal.withInitial(() -> false);
  private static final StackWalker STACK =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

  private final transient Map<String, ConstrainedWeight> watched = new ConcurrentHashMap<>();
  private final transient Set<ConstrainedWeight> tied = ConcurrentHashMap.newKeySet();

  private OutsideReads(Map<String, Object> entries) {
    super(entries);
  }

  /** Returns a weight's stored array to its wrapper, and watches the store from now on. */
  public static NDArray stored(
      ParameterStore store, ConstrainedWeight weight, Device device, boolean training) {
    ParameterStore root = store;
    while (root instanceof ServingStore serving) {
      root = serving.outer;
    }
    OutsideReads reads = in(root);
    String id = weight.parameter.getId();
    // A trainer fills its store at the start. Any other may have been asked by a parent block.
    if (reads.watched.putIfAbsent(id, weight) == null
        && reads.containsKey(id)
        && DjlFields.read(ParameterStore.class, "parameterServer", root) == null
        && isInForwardPassOf(OutsideReads::isUsers)) {
      reads.notice(weight);
    }
    if (training && reads.tied.contains(weight) && !weight.way.isPullBack()) {
      throw refusal(weight);
    }
    boolean nested = BY_WRAPPER.get();
    BY_WRAPPER.set(true);
    try {
      return store.getValue(weight.parameter, device, training);
    } finally {
      BY_WRAPPER.set(nested);
    }
  }

  @Override
  public Object computeIfAbsent(String id, Function<? super String, ?> make) {
    ConstrainedWeight weight = watched.get(id);
    if (weight != null
        && !BY_WRAPPER.get()
        && !tied.contains(weight)
        && isInForwardPassOf(block -> true)) {
      notice(weight);
    }
    return super.computeIfAbsent(id, make);
  }

  private void notice(ConstrainedWeight weight) {
    if (!weight.isBare()) {
      throw refusal(weight);
    }
    tied.add(weight);
  }

  private static boolean isInForwardPassOf(Predicate<Class<?>> kind) {
    return STACK.walk(
        frames ->
            frames.anyMatch(
                frame ->
                    Block.class.isAssignableFrom(frame.getDeclaringClass())
                        && frame.getMethodName().startsWith("forward")
                        && kind.test(frame.getDeclaringClass())));
  }

  private static boolean isUsers(Class<?> block) {
    return !block.getName().startsWith("ai.djl.") && block != Wrapper.class;
  }

  private static IllegalStateException refusal(ConstrainedWeight weight) {
    return new IllegalStateException(
        "Another block reads "
            + weight.name
            + " from the ParameterStore, and would get the stored array and not the weight in use. Use a plain layer there, and call Constraints.constrain on a block that holds both"
            + (weight.isBare() ? "; or train with Constraints.pullBack." : "."));
  }

  @SuppressWarnings("unchecked")
  private static OutsideReads in(ParameterStore store) {
    synchronized (store) {
      try {
        Map<String, Object> entries = (Map<String, Object>) ENTRIES.get(store);
        OutsideReads reads =
            entries instanceof OutsideReads present ? present : new OutsideReads(entries);
        ENTRIES.set(store, reads);
        return reads;
      } catch (IllegalAccessException e) {
        throw DjlFields.wrongVersion(e);
      }
    }
  }
}
