package dev.solvent.layers.internal.saving;

import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.BlockList;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.nn.SymbolBlock;
import ai.djl.pytorch.engine.PtSymbolBlock;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.layers.internal.plain.ComposedConvolution;
import dev.solvent.layers.internal.weights.Wrapper;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objenesis.ObjenesisStd;
import org.slf4j.Logger;

/**
 * Copies a network of any classes, with constrained blocks replaced by their plain ones.
 *
 * <p>DJL has no way to copy a block, so this goes field by field. It copies whatever leads to a
 * block or a parameter, and shares the rest, such as shapes and functions.
 */
final class BlockCopier {
  private static final ObjenesisStd ALLOCATOR = new ObjenesisStd(false);

  private final NDManager manager;
  private final Function<Parameter, NDArray> values;
  private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();

  private BlockCopier(NDManager manager, Function<Parameter, NDArray> values) {
    this.manager = manager;
    this.values = values;
  }

  /** Returns the copy, whose parameters hold the arrays that {@code values} gives for the old. */
  static Block copy(Block network, NDManager manager, Function<Parameter, NDArray> values) {
    BlockCopier copier = new BlockCopier(manager, values);
    TorchModules.in(network).forEach(copier::copyModule);
    return (Block) copier.copyOf(network);
  }

  /** A TorchScript module is one native object, which owns its parameters and its buffers. */
  private void copyModule(PtSymbolBlock module) {
    PtSymbolBlock copy = TorchModules.copy(module, manager);
    copies.put(module, copy);
    ParameterList own = copy.getParameters();
    for (Pair<String, Parameter> named : module.getParameters()) {
      Parameter twin = own.get(named.getKey());
      try (NDArray value = values.apply(named.getValue())) {
        NativeArrays.assign(twin.getArray(), value);
      }
      twin.freeze(!named.getValue().requiresGradient());
      copies.put(named.getValue(), twin);
    }
  }

  private Object copyOf(Object original) {
    Object copy = copies.get(original);
    if (copy == null) {
      try {
        copy =
            leadsToParameters(original, Collections.newSetFromMap(new IdentityHashMap<>()))
                ? duplicate(original)
                : original;
      } catch (ReflectiveOperationException e) {
        throw new IllegalArgumentException(
            "Export cannot copy a " + original.getClass().getName(), e);
      }
      copies.put(original, copy);
    }
    return copy;
  }

  private @Nullable Object copyOrNull(@Nullable Object original) {
    return original == null ? null : copyOf(original);
  }

  private Object duplicate(Object original) throws ReflectiveOperationException {
    if (original instanceof Wrapper wrapper) {
      return copyOf(BlockTree.plainOf(wrapper));
    } else if (original instanceof ComposedConvolution composed) {
      return composed.folded(values, manager);
    } else if (original instanceof Parameter parameter) {
      return duplicateParameter(parameter);
    } else if (original instanceof BlockList children) {
      return duplicateChildren(children);
    } else if (original instanceof Object[] array) {
      Object[] copy = array.clone();
      for (int i = 0; i < copy.length; i++) {
        copy[i] = fitting(copyOrNull(array[i]), array.getClass().getComponentType(), "an array");
      }
      return copy;
    } else if (original instanceof Map<?, ?> map) {
      Map<@Nullable Object, @Nullable Object> copy =
          map instanceof ConcurrentHashMap ? new ConcurrentHashMap<>() : new LinkedHashMap<>();
      map.forEach((key, value) -> copy.put(copyOrNull(key), copyOrNull(value)));
      return copy;
    } else if (original instanceof Collection<?> collection) {
      Collection<@Nullable Object> copy =
          collection instanceof Set ? new LinkedHashSet<>() : new ArrayList<>();
      collection.forEach(element -> copy.add(copyOrNull(element)));
      return copy;
    }
    return duplicateFields(original);
  }

  private Parameter duplicateParameter(Parameter parameter) {
    NDArray array = values.apply(parameter);
    array.setName(parameter.getName());
    return Parameter.builder()
        .setName(parameter.getName())
        .setType(parameter.getType())
        .optInitializer(parameter.getInitializer())
        .optRequiresGrad(parameter.requiresGradient())
        .optShape(array.getShape())
        .optArray(array)
        .build();
  }

  /** A child that was named after its class gets the name that the plain class would have had. */
  private BlockList duplicateChildren(BlockList children) {
    BlockList copy = new BlockList(children.size());
    for (Pair<String, Block> child : children) {
      Block block = (Block) copyOf(child.getValue());
      copy.add(
          child
              .getKey()
              .replace(
                  child.getValue().getClass().getSimpleName(), block.getClass().getSimpleName()),
          block);
    }
    return copy;
  }

  private Object duplicateFields(Object original) throws ReflectiveOperationException {
    Class<?> type = original.getClass();
    List<Field> fields = fieldsOf(type);
    // The fields of lambdas and records cannot be set; their constructors take them in order.
    boolean byConstructor = type.isHidden() || type.isRecord();
    Object copy = byConstructor ? original : ALLOCATOR.newInstance(type);
    if (!byConstructor) {
      copies.put(original, copy);
    }
    List<@Nullable Object> contents = new ArrayList<>();
    for (Field field : fields) {
      Object content = copyOrNull(field.get(original));
      contents.add(
          field.getType().isPrimitive()
              ? content
              : fitting(
                  content,
                  field.getType(),
                  "the field " + field.getName() + " of " + type.getName()));
    }
    if (byConstructor) {
      Constructor<?> constructor =
          type.getDeclaredConstructor(fields.stream().map(Field::getType).toArray(Class<?>[]::new));
      constructor.setAccessible(true);
      return constructor.newInstance(contents.toArray());
    }
    for (int i = 0; i < fields.size(); i++) {
      fields.get(i).set(copy, contents.get(i));
    }
    return copy;
  }

  private static @Nullable Object fitting(
      @Nullable Object content, Class<?> declared, String place) {
    if (content != null && !declared.isInstance(content)) {
      throw new IllegalArgumentException(
          "Export must put a "
              + content.getClass().getSimpleName()
              + " in "
              + place
              + ", which is declared as "
              + declared.getSimpleName()
              + ". Declare it as "
              + (content instanceof Block ? "Block." : "an interface."));
    }
    return content;
  }

  private boolean leadsToParameters(@Nullable Object value, Set<Object> seen)
      throws IllegalAccessException {
    // A native block that has not been copied already is of another engine, and is shared.
    if (value == null
        || (value instanceof SymbolBlock && !copies.containsKey(value))
        || value instanceof NDArray
        || value instanceof NDManager
        || value instanceof Model
        || value instanceof Logger
        || value instanceof ClassLoader
        || !seen.add(value)) {
      return false;
    }
    if (value instanceof Block || value instanceof Parameter || value instanceof BlockList) {
      return true;
    }
    List<@Nullable Object> contents = new ArrayList<>();
    if (value instanceof Object[] array) {
      contents.addAll(Arrays.asList(array));
    } else if (value instanceof Map<?, ?> map) {
      contents.addAll(map.keySet());
      contents.addAll(map.values());
    } else if (value instanceof Collection<?> collection) {
      contents.addAll(collection);
    } else {
      for (Field field : fieldsOf(value.getClass())) {
        contents.add(field.get(value));
      }
    }
    for (Object content : contents) {
      if (leadsToParameters(content, seen)) {
        return true;
      }
    }
    return false;
  }

  /** The instance fields, but for those of the JDK's own classes, even where they are open. */
  private static List<Field> fieldsOf(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (Class<?> each = type; each != null && !isOfJdk(each); each = each.getSuperclass()) {
      Arrays.stream(each.getDeclaredFields())
          .filter(field -> !Modifier.isStatic(field.getModifiers()) && field.trySetAccessible())
          .forEach(fields::add);
    }
    return fields;
  }

  private static boolean isOfJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }
}
