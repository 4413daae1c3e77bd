package io.onefold.cli.format;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.onefold.coordinator.daemon.DaemonState;
import io.onefold.coordinator.daemon.Event;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Replies;
import io.onefold.core.catalog.Change;
import io.onefold.core.table.Table;
import io.onefold.oracle.store.Command;
import io.onefold.oracle.store.Page;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Records are stored by their shape, so an innocent change to one makes old data unreadable. This
 * holds every stored shape against a list. Lines may be added to it, and enums may grow at the end.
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
            Command.Stamped.class,
            Page.class,
            Class.forName(Replies.class.getName() + "$Refused"),
            Command.class,
            Change.class,
            Recipe.class,
            Event.class,
            DaemonState.class)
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
