package io.onefold.systemtest.format;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.onefold.coordinator.daemon.DaemonJournalEvent;
import io.onefold.coordinator.daemon.DurableDaemonState;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.kv.Table;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.node.pack.RecipeRecord;
import io.onefold.oracle.store.DumpPage;
import io.onefold.oracle.store.LogCommand;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Records are stored by their shape, so a small change to one can make old data unreadable. This
 * test compares every stored shape with a list. Lines may be added to it, and enums may grow at the
 * end.
 */
class StoredFormatTest {
  private final RecordShapes shapes = new RecordShapes(RecordShapes.Use.STORED);

  @Test
  void everyStoredRecordHasItsListedShape() throws IOException, ReflectiveOperationException {
    for (JavaClass type :
        new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.onefold.node", "io.onefold.oracle")) {
      describeTables(type.reflect());
    }
    List.of(
            LogCommand.Stamped.class,
            DumpPage.class,
            Class.forName(ReplyCodec.class.getName() + "$Refused"),
            LogCommand.class,
            CatalogChange.class,
            ExtentRecipe.class,
            RecipeRecord.Body.class,
            DaemonJournalEvent.class,
            DurableDaemonState.class)
        .forEach(shapes::add);
    shapes.assertMatches("stored-format.txt");
  }

  private void describeTables(Class<?> owner) throws IllegalAccessException {
    for (Field field : owner.getDeclaredFields()) {
      if (field.getType() == Table.class && Modifier.isStatic(field.getModifiers())) {
        field.setAccessible(true);
        Table<?> table = (Table<?>) field.get(null);
        String place = owner.getName().startsWith("io.onefold.node") ? "node" : "catalog";
        shapes.addLine("table " + place + " " + table.letter() + ": " + shapes.add(table.type()));
      }
    }
  }
}
