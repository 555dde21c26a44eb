package dev.solvent.autodiff.internal;

import java.lang.reflect.Field;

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

  static Object readStatic(Class<?> type, String name) {
    try {
      return find(type, name).get(null);
    } catch (IllegalAccessException e) {
      throw wrongVersion(e);
    }
  }

  /** Returns the error to throw when DJL is not built as expected. */
  public static LinkageError wrongVersion(ReflectiveOperationException cause) {
    return new LinkageError("Solvent needs DJL 0.36; the class path has another version", cause);
  }
}
