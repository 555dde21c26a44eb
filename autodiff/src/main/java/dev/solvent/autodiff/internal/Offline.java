package dev.solvent.autodiff.internal;

import ai.djl.util.Utils;

/** Keeps DJL off the network. A choice that the user has made, either way, stands. */
public final class Offline {
  private Offline() {}

  /**
   * Turns off DJL's telemetry and its downloads. This is for Solvent's own programs: a user's may
   * need DJL to fetch a model.
   */
  public static void enable() {
    optOutOfTelemetry();
    setDefault("ai.djl.offline", "true");
  }

  /** Turns off the telemetry alone. DJL reads this once, as it looks for its engines. */
  public static void optOutOfTelemetry() {
    setDefault("OPT_OUT_TRACKING", "true");
  }

  private static void setDefault(String name, String value) {
    if (Utils.getEnvOrSystemProperty(name, "").isBlank()) {
      System.setProperty(name, value);
    }
  }
}
