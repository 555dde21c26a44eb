package dev.solvent.autodiff.internal;

import ai.djl.pytorch.jni.LibUtils;
import com.sun.jna.NativeLibrary;
import java.nio.file.Path;

/** The libraries of libtorch, for the few switches that DJL does not expose. */
public final class NativeSymbols {
  private NativeSymbols() {}

  static Path file(String library) {
    return Path.of(LibUtils.getLibtorchPath(), System.mapLibraryName(library));
  }

  /** The library that DJL has loaded. Looking up a symbol that it lacks throws LinkageError. */
  public static NativeLibrary of(String library) {
    return NativeLibrary.getInstance(file(library).toString());
  }
}
