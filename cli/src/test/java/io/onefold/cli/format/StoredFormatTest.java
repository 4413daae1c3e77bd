package io.onefold.cli.format;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.onefold.coordinator.daemon.DaemonState;
import io.onefold.coordinator.daemon.Event;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Replies;
import io.onefold.core.catalog.Change;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Fixed;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.table.Table;
import io.onefold.oracle.store.Command;
import io.onefold.oracle.store.Page;
import java.io.IOException;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Records are stored by their shape, so an innocent change to one makes old data unreadable. This
 * holds every stored shape against a list. Lines may be added to it, and enums may grow at the end.
 */
class StoredFormatTest {
  private final Set<String> lines = new TreeSet<>();
  private final Set<Class<?>> seen = new HashSet<>();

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
        .forEach(this::describe);
    Path actual = Files.write(Path.of("target", "stored-format.txt"), lines);
    assertThat(actual)
        .hasSameTextualContentAs(Path.of("src", "test", "resources", "stored-format.txt"));
  }

  private void describeTables(Class<?> owner) throws IllegalAccessException {
    for (Field field : owner.getDeclaredFields()) {
      if (field.getType() == Table.class && Modifier.isStatic(field.getModifiers())) {
        field.setAccessible(true);
        Table<?> table = (Table<?>) field.get(null);
        String place = owner.getName().startsWith("io.onefold.node") ? "node" : "catalog";
        lines.add("table " + place + " " + table.letter() + ": " + describe(table.type()));
      }
    }
  }

  private String describe(Type type) {
    if (type instanceof WildcardType) {
      return "?";
    } else if (type instanceof ParameterizedType generic) {
      return describe(generic.getRawType())
          + Stream.of(generic.getActualTypeArguments())
              .map(this::describe)
              .collect(joining(", ", "<", ">"));
    }
    Class<?> plain = (Class<?>) type;
    String name =
        plain.getName().startsWith("io.onefold")
            ? plain.getName().replaceAll(".*\\.", "").replace('$', '.')
            : plain.getSimpleName();
    if (seen.add(plain)) {
      if (plain.isEnum()) {
        lines.add("enum " + name + " " + Arrays.toString(plain.getEnumConstants()));
      } else if (plain.isRecord()) {
        lines.add(
            "record "
                + name
                + describeRecord(plain)
                + (plain.isAnnotationPresent(Since.class) ? " " + since(plain).strip() : ""));
      } else if (plain.isSealed()) {
        Codecs.members(plain).forEach(this::describe);
      }
    }
    return name;
  }

  private String describeRecord(Class<?> record) {
    Tag tag = record.getAnnotation(Tag.class);
    String fields =
        Stream.of(record.getRecordComponents())
            .map(
                field ->
                    since(field)
                        + (field.isAnnotationPresent(Fixed.class) ? "fixed " : "")
                        + describe(field.getGenericType())
                        + " "
                        + field.getName())
            .collect(joining(", ", "(", ")"));
    boolean answered = Change.class.isAssignableFrom(record);
    return (tag == null ? "" : " #" + tag.value())
        + fields
        + (answered ? " -> " + describe(Replies.typeFor(record)) : "");
  }

  private static String since(AnnotatedElement element) {
    Since since = element.getAnnotation(Since.class);
    return since == null
        ? ""
        : "[since "
            + since.value()
            + (since.byDefault() == 0 ? "" : ", default " + since.byDefault())
            + "] ";
  }
}
