package dev.solvent.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;

/** The folder of public data sets, which is not part of the project. */
public final class PublicData {
  private PublicData() {}

  /** A file or folder in it. The calling test is skipped if there is no such data folder. */
  public static Path path(String name) {
    String folder = System.getenv("SOLVENT_TEST_DATA");
    assumeTrue(folder != null && !folder.isEmpty(), "SOLVENT_TEST_DATA is not set");
    return Path.of(folder, name).toAbsolutePath();
  }
}
