package io.onefold.systemtest;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.Architectures.LayeredArchitecture;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The modules depend one way, and each library stays in the modules whose job needs it. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ModulesTest {
  private final JavaClasses product =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.onefold");

  @Test
  void rolesMeetOnlyThroughTheModulesBelowThem() {
    List<String> roles = List.of("node", "oracle", "gateway", "admin", "coordinator");
    LayeredArchitecture layers =
        layeredArchitecture()
            .consideringOnlyDependenciesInLayers()
            .ensureAllClassesAreContainedInArchitecture();
    for (String module :
        List.of(
            "core",
            "disk",
            "cluster",
            "http",
            "node",
            "oracle",
            "gateway",
            "admin",
            "coordinator",
            "server",
            "loadgen",
            "cli")) {
      layers = layers.layer(module).definedBy("io.onefold." + module + "..");
    }
    for (String role : roles) {
      layers = layers.whereLayer(role).mayOnlyBeAccessedByLayers("server", "loadgen", "cli");
    }
    layers
        .whereLayer("core")
        .mayNotAccessAnyLayer()
        .whereLayer("cluster")
        .mayOnlyAccessLayers("core")
        .whereLayer("disk")
        .mayOnlyAccessLayers("core")
        .whereLayer("disk")
        .mayOnlyBeAccessedByLayers("node", "oracle", "server", "cli")
        .whereLayer("http")
        .mayOnlyAccessLayers("core")
        .whereLayer("server")
        .mayOnlyBeAccessedByLayers("cli")
        .whereLayer("loadgen")
        .mayOnlyAccessLayers("core", "oracle", "gateway", "coordinator")
        .whereLayer("loadgen")
        .mayOnlyBeAccessedByLayers("cli")
        .whereLayer("cli")
        .mayNotBeAccessedByAnyLayer()
        .check(product);
  }

  @Test
  void noTwoTopLevelTypesShareAName() {
    assertThat(
            new ClassFileImporter()
                .importPackages("io.onefold").stream()
                    .filter(JavaClass::isTopLevelClass)
                    .map(JavaClass::getSimpleName)
                    .filter(name -> !name.equals("package-info")))
        .doesNotHaveDuplicates();
  }

  @Test
  void coreDoesNoInputOrOutput() {
    noClasses()
        .that()
        .resideInAPackage("io.onefold.core..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.net..", "java.nio.file..", "java.nio.channels..", "akka..")
        .check(product);
  }

  @ParameterizedTest
  @CsvSource({
    "org.apache.ratis, oracle",
    "org.iq80.leveldb, disk",
    "io.micrometer, admin.metrics",
    "software.amazon.awssdk, loadgen.s3",
    "picocli, cli"
  })
  void aLibraryHasOneHome(String library, String home) {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.onefold." + home + "..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library + "..")
        .check(product);
  }
}
