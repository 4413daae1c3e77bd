package io.onefold.systemtest.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.slf4j.LoggerFactory;

/** Programs that some tests drive, and that a machine may lack. */
public final class ExternalTools {
  private ExternalTools() {}

  /**
   * Returns the first of these programs on the PATH. If there is none, the test is skipped; in CI
   * it fails.
   */
  public static String find(String... names) {
    Optional<Path> found =
        Stream.of(names)
            .flatMap(
                name ->
                    Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                        .map(folder -> Path.of(folder, name)))
            .filter(Files::isExecutable)
            .findFirst();
    require(found.isPresent(), names[0] + " is not on the PATH");
    return found.orElseThrow().toString();
  }

  /** Unless a tool is present, the test is skipped with this reason; in CI it fails. */
  public static void require(boolean present, String missing) {
    if (!present) {
      assertThat(System.getenv("CI")).as(missing + ", and CI skips nothing").isNull();
      LoggerFactory.getLogger(ExternalTools.class).warn("skipping a test: {}", missing);
      Assumptions.abort(missing);
    }
  }
}
