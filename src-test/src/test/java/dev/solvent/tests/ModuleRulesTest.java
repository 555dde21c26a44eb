package dev.solvent.tests;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.ENUMS;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.RECORDS;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.Device;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.GeneralCodingRules;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ModuleRulesTest {
  private static final Map<String, List<String>> USES =
      Map.of(
          "autodiff", List.of(),
          "manifolds", List.of("autodiff"),
          "solvers", List.of("manifolds"),
          "problems", List.of("solvers"),
          "layers", List.of("manifolds", "optimizers"),
          "optimizers", List.of("autodiff"),
          "datasets", List.of(),
          "training", List.of("layers", "datasets"),
          "cli", List.of("problems", "training"));

  /** The parts of the solvers, each of which may use only those after it. */
  private static final List<String> SOLVER_PARTS =
      List.of(
          "dual",
          "squares",
          "search",
          "constrained",
          "loop",
          "verdict",
          "method",
          "frame",
          "sparse",
          "landscape",
          "factor",
          "vectors");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(location -> !location.contains("test-classes"))
          .importPackages(USES.keySet().stream().map(module -> "dev.solvent." + module).toList());

  private static Stream<String> reachable(String module) {
    return Stream.concat(
        Stream.of(module), USES.get(module).stream().flatMap(ModuleRulesTest::reachable));
  }

  private static String[] packages(Stream<String> modules) {
    return modules.map(module -> "dev.solvent." + module + "..").toArray(String[]::new);
  }

  private static String[] parts(List<String> names) {
    return packages(names.stream().map(name -> "solvers.internal." + name));
  }

  @Test
  void eachModuleUsesOnlyThoseBelowIt() {
    for (String module : USES.keySet()) {
      Stream<String> others =
          Stream.concat(USES.keySet().stream(), Stream.of("benchmarks"))
              .filter(other -> reachable(module).noneMatch(other::equals));
      noClasses()
          .that()
          .resideInAnyPackage(packages(Stream.of(module)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(others))
          .check(CLASSES);
    }
  }

  @Test
  void eachPartOfTheSolversUsesOnlyThoseBelowIt() {
    classes()
        .that()
        .resideInAPackage("dev.solvent.solvers.internal..")
        .should()
        .resideInAnyPackage(parts(SOLVER_PARTS))
        .check(CLASSES);
    for (int i = 0; i < SOLVER_PARTS.size(); i++) {
      // Of the public package, a part may name only the plain values: its enums and records.
      noClasses()
          .that()
          .resideInAnyPackage(parts(SOLVER_PARTS.subList(i, i + 1)))
          .should()
          .dependOnClassesThat(
              resideInAnyPackage(parts(SOLVER_PARTS.subList(0, i)))
                  .or(resideInAPackage("dev.solvent.solvers").and(not(ENUMS)).and(not(RECORDS))))
          .check(CLASSES);
    }
  }

  @Test
  void onlyTheVerdictFindsAProblemSolvedInfeasibleOrUnbounded() {
    noClasses()
        .that()
        .resideInAPackage("dev.solvent.solvers.internal..")
        .and()
        .resideOutsideOfPackage("..verdict")
        .should()
        .accessFieldWhere(target(nameMatching("CONVERGED|INFEASIBLE|UNBOUNDED")))
        .check(CLASSES);
  }

  @Test
  void theLibraryNeitherPrintsNorExitsNorNamesTheCpu() {
    noClasses()
        .that()
        .resideOutsideOfPackages(packages(Stream.of("training", "cli")))
        .should(GeneralCodingRules.ACCESS_STANDARD_STREAMS)
        .orShould()
        .callMethod(System.class, "exit", int.class)
        .orShould()
        .callMethod(Device.class, "cpu")
        .check(CLASSES);
  }

  @Test
  void noPublicSignatureMentionsAnInternalType() {
    List<String> leaks =
        CLASSES.stream()
            .filter(type -> !type.getPackageName().contains(".internal"))
            .map(type -> type.reflect())
            .filter(type -> Modifier.isPublic(type.getModifiers()))
            .flatMap(type -> Arrays.stream(type.getDeclaredMethods()))
            .filter(method -> Modifier.isPublic(method.getModifiers()))
            .map(Method::toGenericString)
            .filter(signature -> signature.matches(".*dev\\.solvent\\.\\w+\\.internal.*"))
            .toList();
    assertThat(leaks).isEmpty();
  }
}
