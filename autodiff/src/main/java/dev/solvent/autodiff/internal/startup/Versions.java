package dev.solvent.autodiff.internal.startup;

import ai.djl.util.ClassLoaderUtils;
import ai.djl.util.Utils;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.util.Optional;
import java.util.Properties;

/** The one version of DJL and of PyTorch whose insides Solvent knows. */
final class Versions {
  static final String DJL = "0.36.0";
  static final String PYTORCH = "2.7.1";
  static final String JNI = PYTORCH + "-" + DJL;

  private static final String SWITCH = "solvent.checkVersions";

  private Versions() {}

  static void checkJars() {
    checkJar("ai.djl:api", read("ai/djl/engine/api.properties", "djl_version"), DJL);
    Optional<String> engine = read("pytorch-engine.properties", "djl_version");
    if (engine.isEmpty()) {
      throw new StartupException(
          "DJL's PyTorch engine is not on the class path. Add ai.djl.pytorch:pytorch-engine:"
              + DJL
              + ".");
    }
    checkJar("ai.djl.pytorch:pytorch-engine", engine, DJL);
    checkJar("ai.djl.pytorch:pytorch-jni", jni(), JNI);
    String asked = Utils.getEnvOrSystemProperty("PYTORCH_VERSION", "");
    if (!asked.isEmpty()) {
      check("PyTorch", PYTORCH, "PYTORCH_VERSION asks for", asked, "Unset it");
    }
  }

  static void checkNativeJar() {
    checkJar(
        "ai.djl.pytorch:pytorch-native-cpu",
        read("native/lib/pytorch.properties", "version"),
        PYTORCH);
  }

  static Optional<String> jni() {
    return read("jnilib/pytorch.properties", "jni_version");
  }

  /** A version may go on after a dash or a plus, as 2.7.1-20250812 and 2.7.1+cu128 do. */
  static void check(String part, String needed, String source, String found, String remedy) {
    boolean same =
        found.equals(needed) || found.startsWith(needed + "-") || found.startsWith(needed + "+");
    if (!same && !"false".equalsIgnoreCase(System.getProperty(SWITCH))) {
      throw new StartupException(
          "Solvent needs %s %s, but %s %s. %s, or go on at your own risk with -D%s=false."
              .formatted(part, needed, source, found, remedy, SWITCH));
    }
  }

  private static void checkJar(String artifact, Optional<String> found, String needed) {
    found.ifPresent(
        version ->
            check(
                artifact,
                needed,
                "the class path has",
                version,
                "Pin the version in your build (mvn dependency:tree shows what brings the other)"));
  }

  /** These files outlive the merging of jars, which a manifest does not. */
  private static Optional<String> read(String resource, String key) {
    try {
      URL address = ClassLoaderUtils.getResource(resource);
      if (address == null) {
        return Optional.empty();
      }
      Properties properties = new Properties();
      try (InputStream in = address.openStream()) {
        properties.load(in);
      }
      return Optional.ofNullable(properties.getProperty(key)).map(String::strip);
    } catch (IOException e) {
      throw new StartupException("Cannot read " + resource + " from the class path: " + e, e);
    }
  }
}
