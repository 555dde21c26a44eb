package dev.solvent.cli;

import java.util.Objects;
import picocli.CommandLine;

/** Reads the version from the jar's manifest. */
final class Version implements CommandLine.IVersionProvider {
  @Override
  public String[] getVersion() {
    return new String[] {
      "solvent "
          + Objects.toString(
              Main.class.getPackage().getImplementationVersion(), "of an unpackaged build")
    };
  }
}
