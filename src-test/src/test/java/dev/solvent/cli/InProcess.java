package dev.solvent.cli;

/** Lets the tests run a command without ending their JVM. */
public final class InProcess {
  private InProcess() {}

  public static int run(String... args) {
    return Main.run(args);
  }
}
