package dev.solvent.autodiff.internal;

import java.lang.reflect.Field;

/** Private fields of DJL 0.36 that have no public counterpart. */
final class DjlFields {
  private DjlFields() {}

  static Field find(Class<?> type, String name) {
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

  static LinkageError wrongVersion(ReflectiveOperationException cause) {
    return new LinkageError("Solvent needs DJL 0.36; the class path has another version", cause);
  }
}
