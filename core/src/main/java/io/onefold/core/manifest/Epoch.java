package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;

/** The catalog's logical time. A restored catalog is a later incarnation. */
@MessageId(1137396)
public record Epoch(long incarnation, long number) implements Comparable<Epoch> {
  public static final Epoch ZERO = new Epoch(0, 0);

  public Epoch next() {
    return new Epoch(incarnation, number + 1);
  }

  public boolean isBefore(Epoch other) {
    return compareTo(other) < 0;
  }

  public Epoch orLater(Epoch other) {
    return isBefore(other) ? other : this;
  }

  @Override
  public int compareTo(Epoch other) {
    return incarnation != other.incarnation
        ? Long.compare(incarnation, other.incarnation)
        : Long.compare(number, other.number);
  }

  @Override
  public String toString() {
    return incarnation + "." + number;
  }
}
