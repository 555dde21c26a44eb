package dev.solvent.autodiff.internal;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Private fields of DJL 0.36 that have no public counterpart. */
public final class DjlFields {
  private DjlFields() {}

  /** Returns a field, made accessible. */
  public static Field find(Class<?> type, String name) {
    try {
      Field field = type.getDeclaredField(name);
      field.setAccessible(true);
      return field;
    } catch (NoSuchFieldException e) {
      throw wrongVersion(e);
    }
  }

  /** Returns the value of a field of an object, or with null that of a static one. */
  public static Object read(Class<?> type, String name, @Nullable Object owner) {
    try {
      return find(type, name).get(owner);
    } catch (IllegalAccessException e) {
      throw wrongVersion(e);
    }
  }

  /** Returns the error to throw when DJL is not built as expected. */
  public static LinkageError wrongVersion(ReflectiveOperationException cause) {
    return new LinkageError("Solvent needs DJL 0.36; the class path has another version", cause);
  }
}
