package io.onefold.cli.serve;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.InputErrors;
import io.onefold.core.rpc.ProcessAddress;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Locale;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a host's name or address. Processes compare each other's names as text, so there is one
 * spelling: lower case, no brackets, and {@code 127.0.0.1} for {@code localhost}.
 */
final class HostConverter implements ITypeConverter<String> {
  static final String LOOPBACK = "127.0.0.1";

  private static final String NAME = "[a-z0-9_][a-z0-9_.-]{0,252}";
  private static final String IPV6 = "[0-9a-f]{0,4}:[0-9a-f]{0,4}:[0-9a-f:.]{0,40}";

  /** Reads {@code host:cluster-port}. */
  static final class WithPort implements ITypeConverter<ProcessAddress> {
    @Override
    public ProcessAddress convert(String text) {
      int colon = text.lastIndexOf(':');
      if (colon < 0 || text.contains("/")) {
        throw new TypeConversionException(
            "'" + text + "' is not a host and its cluster port, such as oracle-1:9010");
      }
      return new ProcessAddress(
          new HostConverter().convert(text.substring(0, colon)),
          new ClusterPort().convert(text.substring(colon + 1)));
    }
  }

  /** Parses the cluster port, which is the first of three consecutive ports. */
  static final class ClusterPort extends BoundedIntConverter {
    ClusterPort() {
      super(1, MAX_PORT - 2);
    }
  }

  @Override
  public String convert(String text) {
    String host = text.strip().toLowerCase(Locale.ROOT).replaceFirst("^\\[(.*)]$", "$1");
    if (!host.matches(NAME) && !host.matches(IPV6)) {
      throw new TypeConversionException("'" + text + "' is not a host's name or address");
    }
    return host.equals("localhost") ? LOOPBACK : host;
  }

  /** Whether the address means every interface, and so names no host. */
  static boolean isWildcard(String host) {
    return host.matches("[0.:]+");
  }

  static boolean isLoopback(String bind) {
    try {
      return InetAddress.getByName(bind).isLoopbackAddress();
    } catch (UnknownHostException e) {
      throw InputErrors.invalid("--bind: no address is known for '%s'", bind);
    }
  }
}
