package io.onefold.core.access;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A range of IPv4 or IPv6 addresses in CIDR notation. Parsing never looks a name up.
 *
 * @param bits 32 or 128
 */
record AddressRange(int bits, BigInteger address, int prefixLength) {
  private static final Pattern IPV4 =
      Pattern.compile(
          "((25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)\\.){3}(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)");
  private static final Pattern GROUPS =
      Pattern.compile("(\\p{XDigit}{1,4}(:\\p{XDigit}{1,4}){0,7})?");
  private static final Pattern PREFIX_LENGTH = Pattern.compile("\\d{1,3}");
  private static final int IPV4_BITS = 32;
  private static final int IPV6_BITS = 128;
  private static final int IPV6_GROUPS = 8;

  /** Reads a range, or one address. */
  static Optional<AddressRange> parse(String text) {
    String[] sides = text.split("/", 2);
    boolean ipv4 = IPV4.matcher(sides[0]).matches();
    int bits = ipv4 ? IPV4_BITS : IPV6_BITS;
    if (sides.length == 2 && !PREFIX_LENGTH.matcher(sides[1]).matches()) {
      return Optional.empty();
    }
    int prefixLength = sides.length == 2 ? Integer.parseInt(sides[1]) : bits;
    return (ipv4
            ? Optional.of(join(List.of(sides[0].split("\\.", -1)), 10, Byte.SIZE))
            : ipv6(sides[0]))
        .filter(address -> prefixLength <= bits)
        .map(address -> new AddressRange(bits, address, prefixLength));
  }

  boolean contains(AddressRange other) {
    int hostBits = bits - prefixLength;
    return bits == other.bits
        && address.shiftRight(hostBits).equals(other.address.shiftRight(hostBits));
  }

  /** Whether it is so wide that Amazon takes a policy that allows it for public. */
  boolean isWide() {
    return prefixLength < (bits == IPV4_BITS ? 8 : 32);
  }

  private static Optional<BigInteger> ipv6(String text) {
    String[] halves = text.split("::", -1);
    if (halves.length > 2 || !Stream.of(halves).allMatch(half -> GROUPS.matcher(half).matches())) {
      return Optional.empty();
    }
    List<String> groups = new ArrayList<>(groups(halves[0]));
    if (halves.length == 2) {
      List<String> tail = groups(halves[1]);
      groups.addAll(
          Collections.nCopies(Math.max(1, IPV6_GROUPS - groups.size() - tail.size()), "0"));
      groups.addAll(tail);
    }
    return groups.size() == IPV6_GROUPS
        ? Optional.of(join(groups, 16, Short.SIZE))
        : Optional.empty();
  }

  private static List<String> groups(String text) {
    return text.isEmpty() ? List.of() : List.of(text.split(":", -1));
  }

  private static BigInteger join(List<String> numbers, int radix, int bitsEach) {
    BigInteger joined = BigInteger.ZERO;
    for (String number : numbers) {
      joined = joined.shiftLeft(bitsEach).or(new BigInteger(number, radix));
    }
    return joined;
  }
}
