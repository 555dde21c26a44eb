package dev.solvent.spark;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.GeneralCodingRules;
import org.junit.jupiter.api.Test;

class SparkRulesTest {
  @Test
  void onlyTheExamplesPrintOrNeedTheOptionalModules() {
    noClasses()
        .that()
        .resideInAPackage("dev.solvent.spark")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.solvent.training..", "dev.solvent.datasets..", "..examples")
        .orShould(GeneralCodingRules.ACCESS_STANDARD_STREAMS)
        .check(new ClassFileImporter().importPackages("dev.solvent.spark"));
  }
}
