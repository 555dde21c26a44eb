package dev.solvent.spark;

import dev.solvent.testing.DocSamples;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.spark.launcher.JavaModuleOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SparkDocsTest {
  /** With Kryo, which many clusters use, and the other tests do not. */
  @Test
  void theSamplesPrintWhatTheySay(@TempDir Path folder) throws Exception {
    DocSamples.check(
        Path.of(System.getProperty("solvent.root"), "docs", "spark.md"),
        folder,
        "dev.solvent.spark",
        "var spark = org.apache.spark.sql.SparkSession.builder().master(\"local[2]\").getOrCreate();",
        Stream.concat(
                Stream.of(JavaModuleOptions.defaultModuleOptionArray()),
                Stream.of(
                    "-Dspark.serializer=org.apache.spark.serializer.KryoSerializer",
                    "-Dspark.ui.enabled=false",
                    "-Dspark.driver.host=127.0.0.1"))
            .toArray(String[]::new));
  }
}
