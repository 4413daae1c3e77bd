package io.onefold.systemtest.format;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.rpc.Request;
import java.io.IOException;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Lists the shapes of records and of all that they hold, a line each, for a file to pin them. */
final class RecordShapes {
  /** Where the records go, which decides what is part of their shape. */
  enum Use {
    /** The replies to changes are stored too. */
    STORED,
    /** On the streaming connections, with their replies. */
    STREAMED,
    /** Through Kryo, which writes a type's id, and its fields in the order of their names. */
    ACTOR_MESSAGE
  }

  private final Use use;
  private final Set<String> lines = new TreeSet<>();
  private final Set<Class<?>> seen = new HashSet<>();

  RecordShapes(Use use) {
    this.use = use;
  }

  void addLine(String line) {
    lines.add(line);
  }

  /** Writes the list to {@code target}, and compares it with the resource of that name. */
  void assertMatches(String file) throws IOException {
    assertThat(Files.write(Path.of("target", file), lines))
        .hasSameTextualContentAs(Path.of("src", "test", "resources", file));
  }

  /** Adds a type and its parts, and returns its name. */
  String add(Type type) {
    if (type instanceof WildcardType) {
      return "?";
    } else if (type instanceof ParameterizedType generic) {
      return add(generic.getRawType())
          + Stream.of(generic.getActualTypeArguments())
              .map(this::add)
              .collect(joining(", ", "<", ">"));
    }
    Class<?> plain = (Class<?>) type;
    String name =
        plain.getName().startsWith("io.onefold")
            ? plain.getName().replaceAll(".*\\.", "").replace('$', '.')
            : plain.getSimpleName();
    if (seen.add(plain)) {
      if (plain.isEnum()) {
        lines.add("enum " + name + id(plain) + " " + Arrays.toString(plain.getEnumConstants()));
      } else if (plain.isRecord()) {
        lines.add(("record " + name + id(plain) + fields(plain) + " " + since(plain)).strip());
      } else if (plain.isSealed()) {
        Codecs.members(plain).forEach(this::add);
      }
    }
    return name;
  }

  private String id(Class<?> type) {
    if (use == Use.ACTOR_MESSAGE) {
      return " #" + type.getAnnotation(MessageId.class).value();
    }
    Tag tag = type.getAnnotation(Tag.class);
    return tag == null ? "" : " #" + tag.value();
  }

  private String fields(Class<?> record) {
    Stream<RecordComponent> fields = Stream.of(record.getRecordComponents());
    if (use == Use.ACTOR_MESSAGE) {
      fields =
          fields.sorted(
              comparing(field -> field.isAnnotationPresent(Since.class) ? "~" : field.getName()));
    }
    Class<?> answered = use == Use.STORED ? CatalogChange.class : Request.class;
    return fields.map(this::field).collect(joining(", ", "(", ")"))
        + (answered.isAssignableFrom(record) ? " -> " + add(ReplyCodec.typeFor(record)) : "");
  }

  private String field(RecordComponent field) {
    String fixed = field.isAnnotationPresent(FixedWidthLong.class) ? "fixed " : "";
    return since(field) + fixed + add(field.getGenericType()) + " " + field.getName();
  }

  private static String since(AnnotatedElement element) {
    Since since = element.getAnnotation(Since.class);
    if (since == null) {
      return "";
    }
    String byDefault = since.byDefault() == 0 ? "" : ", default " + since.byDefault();
    return "[since " + since.value() + byDefault + "] ";
  }
}
