package io.onefold.systemtest;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import java.io.IOException;
import org.iq80.leveldb.DB;
import org.junit.jupiter.api.Test;

/** While a snapshot is held, LevelDB 1.13 can return overwritten values to any reader. */
class NoSnapshotsTest {
  private static final ArchRule RULE =
      noClasses()
          .should()
          .accessTargetWhere(
              DescribedPredicate.describe("a LevelDB snapshot", NoSnapshotsTest::isSnapshot))
          .because("a snapshot makes other reads stale; use Database.freeze");

  /** Shows that the rule can fail. */
  static final class Offender {
    void hold(DB db) throws IOException {
      db.getSnapshot().close();
    }
  }

  private static boolean isSnapshot(JavaAccess<?> access) {
    return access.getTargetOwner().getPackageName().contains("leveldb")
        && access.getTarget().getFullName().matches("(?i).*snapshot.*");
  }

  @Test
  void noProductCodeTakesALevelDbSnapshot() {
    RULE.check(
        new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.onefold"));
    assertThat(RULE.evaluate(new ClassFileImporter().importClasses(Offender.class)).hasViolation())
        .isTrue();
  }
}
