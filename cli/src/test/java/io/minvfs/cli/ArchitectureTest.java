package io.minvfs.cli;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import io.minvfs.Layout;
import io.minvfs.MountOptions;
import io.minvfs.hal.Nand;
import io.minvfs.hal.Nvram;
import io.minvfs.model.SpaceModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Holds the modules, and the layers inside the core, to dependencies that point one way. */
class ArchitectureTest {
  /** Lowest first. Above them all is the public API, the package {@code io.minvfs} itself. */
  private static final List<String> CORE_LAYERS =
      List.of(
          "error",
          "journal",
          "heap",
          "flash",
          "tree",
          "space",
          "data.map",
          "data.collect",
          "data.write",
          "layout",
          "model",
          "engine",
          "check",
          "volume",
          "nio");

  private static final Map<String, Set<String>> MODULES_AND_WHAT_THEY_USE =
      Map.of(
          "linux", Set.of(),
          "hal", Set.of("linux"),
          "sim", Set.of("hal"),
          "core", Set.of("hal"),
          "text", Set.of(),
          "board", Set.of("text", "hal", "sim"),
          "eval", Set.of("text", "linux", "hal", "sim", "core", "board"),
          "cli", Set.of("text", "linux", "hal", "sim", "core", "board", "eval"));

  private static final DescribedPredicate<JavaClass> IN_CORE = inModules(Set.of("core"));

  private static final DescribedPredicate<JavaClass> PLAIN_VALUES =
      JavaClass.Predicates.belongToAnyOf(Layout.class, MountOptions.class);

  private static final JavaClasses PRODUCT = importProduct();

  @Test
  void everyClassIsInAKnownModuleAndLayer() {
    List<String> packages = new ArrayList<>(List.of("io.minvfs"));
    MODULES_AND_WHAT_THEY_USE.keySet().forEach(module -> packages.add(under(module)));
    CORE_LAYERS.forEach(layer -> packages.add(under(layer)));
    classes().should().resideInAnyPackage(packages.toArray(String[]::new)).check(PRODUCT);
  }

  @Test
  void modulesUseOnlyThoseBelowThem() {
    MODULES_AND_WHAT_THEY_USE.forEach((module, used) -> usesOnly(module, used).check(PRODUCT));
  }

  @Test
  void theCoreNeedsNoLibrary() {
    classes()
        .that(IN_CORE)
        .should()
        .onlyDependOnClassesThat(resideInAnyPackage("java..", "io.minvfs..", "org.jspecify.."))
        .check(PRODUCT);
  }

  @Test
  void layersUseOnlyThoseBelowThem() {
    for (int layer = 0; layer < CORE_LAYERS.size(); layer++) {
      staysBelow(CORE_LAYERS.get(layer), CORE_LAYERS.subList(layer + 1, CORE_LAYERS.size()))
          .check(PRODUCT);
    }
  }

  @Test
  void onlyTheJournalCallsTheNvramAndOnlyFlashCallsTheNand() {
    onlyLayerThatCalls("journal", Nvram.class).check(PRODUCT);
    onlyLayerThatCalls("flash", Nand.class).check(PRODUCT);
  }

  @Test
  void theMeasurementOfAValidationCannotReachTheModel() {
    noClasses()
        .that()
        .haveFullyQualifiedName("io.minvfs.eval.validate.Experiment")
        .or()
        .haveFullyQualifiedName("io.minvfs.volume.Census")
        .should()
        .dependOnClassesThat(JavaClass.Predicates.belongToAnyOf(SpaceModel.class))
        .check(PRODUCT);
  }

  @Test
  void theRulesCanFail() {
    assertThat(usesOnly("core", Set.of()).evaluate(PRODUCT).hasViolation()).isTrue();
    assertThat(staysBelow("volume", List.of("heap")).evaluate(PRODUCT).hasViolation()).isTrue();
    assertThat(onlyLayerThatCalls("heap", Nvram.class).evaluate(PRODUCT).hasViolation()).isTrue();
  }

  private static ArchRule usesOnly(String module, Set<String> used) {
    DescribedPredicate<JavaClass> others =
        describe(
            "are in another module than " + used,
            target ->
                target.getPackageName().startsWith("io.minvfs")
                    && !moduleOf(target).equals(module)
                    && !used.contains(moduleOf(target)));
    return noClasses().that(inModules(Set.of(module))).should().dependOnClassesThat(others);
  }

  private static ArchRule staysBelow(String layer, List<String> above) {
    DescribedPredicate<JavaClass> higher =
        resideInAnyPackage(above.stream().map(ArchitectureTest::under).toArray(String[]::new));
    // The provider implements the public API, so it alone may see the rest of it.
    if (!layer.equals("nio")) {
      higher = higher.or(resideInAnyPackage("io.minvfs").and(DescribedPredicate.not(PLAIN_VALUES)));
    }
    return noClasses().that().resideInAPackage(under(layer)).should().dependOnClassesThat(higher);
  }

  /** Asking a chip for its size or its shape does not touch it, so any layer may. */
  private static ArchRule onlyLayerThatCalls(String layer, Class<?> chip) {
    DescribedPredicate<JavaAccess<?>> touchesChip =
        describe(
            "touches the " + chip.getSimpleName(),
            access ->
                access.getTargetOwner().isAssignableTo(chip)
                    && !Set.of("size", "geometry").contains(access.getName()));
    return noClasses()
        .that(IN_CORE)
        .and()
        .resideOutsideOfPackage(under(layer))
        .should()
        .accessTargetWhere(touchesChip);
  }

  private static DescribedPredicate<JavaClass> inModules(Set<String> modules) {
    return describe("are in " + modules, type -> modules.contains(moduleOf(type)));
  }

  private static String moduleOf(JavaClass type) {
    String[] names = type.getPackageName().split("\\.", -1);
    return names.length > 2 && MODULES_AND_WHAT_THEY_USE.containsKey(names[2]) ? names[2] : "core";
  }

  private static String under(String name) {
    return "io.minvfs." + name + "..";
  }

  private static JavaClasses importProduct() {
    ArchConfiguration.get().setResolveMissingDependenciesFromClassPath(false);
    return new ClassFileImporter()
        .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
        .importPackages("io.minvfs");
  }
}
