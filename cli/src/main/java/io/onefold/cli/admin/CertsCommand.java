package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.cluster.tls.CertificateAuthority;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold certs}: creates or renews the TLS certificate of the cluster's internal ports. */
@Command(name = "certs", description = "Make the certificates for the cluster's own ports.")
public final class CertsCommand implements Runnable {
  @Parameters(
      paramLabel = "DIR",
      arity = "0..1",
      description = "Where to write them. Default: ./onefold-tls.")
  Path folder = Path.of("onefold-tls");

  @Option(
      names = "--renew",
      description = "Replace cert.pem in DIR with one that is valid from now on.")
  boolean renew;

  @Option(
      names = "--if-missing",
      description = "Succeed, and change nothing, if DIR has a certificate already.")
  boolean ifMissing;

  private final Terminal terminal;

  public CertsCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void run() {
    CertificateAuthority certificates =
        new CertificateAuthority(Clock.systemUTC(), new SecureRandom());
    String life =
        "It is valid for "
            + UnitFormatter.count(CertificateAuthority.CERTIFICATE_LIFE.toDays(), "day")
            + ".";
    if (renew) {
      certificates.renew(folder);
      terminal.printLine("Renewed " + folder.resolve("cert.pem") + ". " + life);
      terminal.printLine("Copy it to every process. Each reloads it without a restart.");
    } else if (ifMissing && Files.exists(folder.resolve("cert.pem"))) {
      terminal.printLine(folder + " has a certificate already.");
    } else {
      certificates.create(folder);
      terminal.printLine("Made a certificate in " + folder + ". " + life);
      terminal.printLine(
          "Copy ca.pem, cert.pem and key.pem to every process, and name their folder with --tls-dir.");
      terminal.printLine("Keep ca-key.pem elsewhere: only --renew needs it.");
    }
  }
}
