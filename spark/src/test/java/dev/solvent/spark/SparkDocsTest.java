package dev.solvent.spark;

import dev.solvent.testing.DocSamples;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SparkDocsTest {
  @Test
  void theSamplesPrintWhatTheySay(@TempDir Path folder) throws Exception {
    DocSamples.check(
        Path.of(System.getProperty("solvent.root"), "docs", "spark.md"),
        folder,
        "dev.solvent.spark",
        "var spark = org.apache.spark.sql.SparkSession.builder().master(\"local[2]\").getOrCreate();",
        "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
        "-Dspark.ui.enabled=false",
        "-Dspark.driver.host=127.0.0.1");
  }
}
