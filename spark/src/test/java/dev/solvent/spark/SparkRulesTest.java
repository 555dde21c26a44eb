package dev.solvent.spark;

import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.GeneralCodingRules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.launcher.JavaModuleOptions;
import org.junit.jupiter.api.Test;

class SparkRulesTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(location -> !location.contains("test-classes"))
          .importPackages("dev.solvent.spark");

  @Test
  void theTestsRunWithTheOptionsOfSparkSubmit() throws IOException {
    Path pom = Path.of(System.getProperty("solvent.root"), "spark", "pom.xml");
    String argLine = Files.readString(pom).split("</?argLine>", -1)[1];
    assertThat(argLine.replace("${test.jvm}", "").strip().split("\\s+"))
        .containsExactlyInAnyOrder(JavaModuleOptions.defaultModuleOptionArray());
    assertThat(Object.class.getModule().isOpen("java.lang", getClass().getModule())).isTrue();
  }

  /** One jar serves Scala 2.12 and 2.13. After adding a class here, run spark/check-versions. */
  @Test
  void onlyScalaClassesThatBothVersionsHaveAreUsed() {
    noClasses()
        .that()
        .resideInAPackage("dev.solvent.spark")
        .should()
        .dependOnClassesThat(
            nameMatching("scala\\.(?!(Tuple2|collection\\.Seq|collection\\.Iterator)$).*"))
        .check(CLASSES);
  }

  @Test
  void onlyTheExamplesPrintOrNeedTheOptionalModules() {
    noClasses()
        .that()
        .resideInAPackage("dev.solvent.spark")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.solvent.training..", "dev.solvent.datasets..", "..examples")
        .orShould(GeneralCodingRules.ACCESS_STANDARD_STREAMS)
        .check(CLASSES);
  }
}
