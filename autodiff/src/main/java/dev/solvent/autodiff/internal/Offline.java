package dev.solvent.autodiff.internal;

/** Keeps DJL off the network. Programs call this first; the library leaves the choice to them. */
public final class Offline {
  private Offline() {}

  /** Turns off DJL's telemetry and downloads. It must run before DJL's engine starts. */
  public static void enable() {
    System.setProperty("OPT_OUT_TRACKING", "true");
    System.setProperty("ai.djl.offline", "true");
  }
}
