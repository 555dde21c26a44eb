package dev.solvent.autodiff.internal.startup;

import ai.djl.engine.EngineException;
import ai.djl.util.Platform;
import ai.djl.util.Utils;
import com.sun.jna.NativeLibrary;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Says why PyTorch's native library did not load. This looks only after DJL has tried, since DJL
 * may also find a library in its cache or, in a program that is online, download one.
 */
final class LoadFailures {
  private static final List<String> CLASSIFIERS =
      List.of("linux-x86_64", "linux-aarch64", "osx-aarch64", "win-x86_64");
  private static final Pattern TOO_OLD =
      Pattern.compile("version `((GLIBC|GLIBCXX|CXXABI)_([\\d.]+))' not found");
  private static final String NEWER_SYSTEM =
      " Use a newer system or container image, such as Ubuntu 20.04, Debian 11 or RHEL 9.";

  private LoadFailures() {}

  static StartupException explain(EngineException failure, boolean local) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    String said = String.valueOf(root.getMessage()).lines().findFirst().orElse("");
    String reason =
        root instanceof UnsatisfiedLinkError
            ? ofLoader(said, local)
            : missingJar(local)
                .orElse(
                    "PyTorch's native library could not be set up in %s, which DJL_CACHE_DIR can move: %s (%s)"
                        .formatted(Utils.getEngineCacheDir(), failure.getMessage(), said));
    return new StartupException(reason, failure);
  }

  /** Reads the complaint of the system's loader. */
  static String ofLoader(String said, boolean local) {
    Matcher old = TOO_OLD.matcher(said);
    if (old.find()) {
      return (old.group(2).equals("GLIBC")
              ? "PyTorch's native library needs glibc %s or later, and this system has %s."
                  .formatted(local ? old.group(3) : "2.29", glibcVersion())
              : "PyTorch's native library needs a newer libstdc++ than this system's: one with %s, from GCC 9 or later."
                  .formatted(old.group(1)))
          + NEWER_SYSTEM;
    }
    // Only musl's loader words it so.
    if (said.contains("Error loading shared library") || said.contains("Error relocating")) {
      return "PyTorch's native library needs glibc 2.29 or later, and this system has musl, as Alpine does."
          + NEWER_SYSTEM;
    }
    String advice =
        local
            ? LocalLibtorch.PATH
                + " must name a whole libtorch "
                + Versions.PYTORCH
                + " for this platform; one for CUDA also needs NVIDIA's driver."
            : "It is unpacked into "
                + Utils.getEngineCacheDir("pytorch")
                + ". Delete that folder if it is damaged, or set DJL_CACHE_DIR if code may not run from there.";
    return "PyTorch's native library did not load: " + said + ". " + advice;
  }

  private static Optional<String> missingJar(boolean local) {
    String classifier = classifier();
    if (!CLASSIFIERS.contains(classifier)) {
      return Optional.of(
          "PyTorch %s has no native library for %s. It has one for %s."
              .formatted(Versions.PYTORCH, classifier, String.join(", ", CLASSIFIERS)));
    }
    if (!local && Platform.detectPlatform("pytorch").isPlaceholder()) {
      return Optional.of(
          ("PyTorch's native library for %1$s is not on the class path. Add"
                  + " ai.djl.pytorch:pytorch-native-cpu:%2$s with the classifier %1$s, or build with"
                  + " -Dpytorch.classifier=%1$s.")
              .formatted(classifier, Versions.PYTORCH));
    }
    if (Versions.jni().isEmpty()) {
      return Optional.of(
          "DJL's JNI library is not on the class path. Add ai.djl.pytorch:pytorch-jni:%s."
              .formatted(Versions.JNI));
    }
    String flavor = Utils.getEnvOrSystemProperty("PYTORCH_FLAVOR", "cpu");
    return local && LoadFailures.class.getResource("/jnilib/" + classifier + "/" + flavor) == null
        ? Optional.of(
            "DJL has no JNI library of the flavour %s for %s. It has cpu, and cu128 on x86-64; unset PYTORCH_FLAVOR to have it chosen."
                .formatted(flavor, classifier))
        : Optional.empty();
  }

  /** DJL's own throws on a system that it does not know. */
  private static String classifier() {
    String system = System.getProperty("os.name").toLowerCase(Locale.ROOT);
    return (system.startsWith("win") ? "win" : system.startsWith("mac") ? "osx" : system)
        + "-"
        + System.getProperty("os.arch").replace("amd64", "x86_64");
  }

  private static String glibcVersion() {
    try {
      return NativeLibrary.getProcess()
          .getFunction("gnu_get_libc_version")
          .invokeString(new Object[0], false);
    } catch (LinkageError e) {
      return "an older one";
    }
  }
}
