package io.onefold.systemtest.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The product logs every fault, so the log is shown only if the test fails. */
final class LogOnFailure implements BeforeEachCallback, AfterEachCallback {
  private final PrintStream err = System.err;
  private final ByteArrayOutputStream log = new ByteArrayOutputStream();

  @Override
  public void beforeEach(ExtensionContext context) {
    System.setErr(new PrintStream(log, true, UTF_8));
  }

  void clear() {
    log.reset();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    System.setErr(err);
    context.getExecutionException().ifPresent(failure -> err.print(log.toString(UTF_8)));
  }
}
