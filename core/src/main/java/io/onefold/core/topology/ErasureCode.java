package io.onefold.core.topology;

import io.onefold.core.codec.MessageId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A Reed-Solomon code: any {@code dataFragments} of all the fragments give the data back. */
@MessageId(240)
public record ErasureCode(int dataFragments, int parityFragments) {
  private static final int MIN_DATA_FRAGMENTS = 2;
  private static final int MAX_DATA_FRAGMENTS = 16;
  private static final int MAX_PARITY_FRAGMENTS = 4;
  private static final Pattern TEXT = Pattern.compile("([0-9]{1,4}) ?\\+ ?([0-9]{1,4})");

  /** Reads a code such as {@code 4+2}, or throws an {@code INVALID} refusal. */
  public static ErasureCode parse(String text) {
    Matcher parts = TEXT.matcher(text.strip());
    if (!parts.matches()) {
      throw new Refusal(
          RefusalReason.INVALID, "a code is data fragments + parity fragments, such as 4+2");
    }
    ErasureCode code =
        new ErasureCode(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)));
    if (!code.isSupported()) {
      throw new Refusal(
          RefusalReason.INVALID,
          "a code has %d to %d data fragments and 1 to %d of parity, unlike %s"
              .formatted(MIN_DATA_FRAGMENTS, MAX_DATA_FRAGMENTS, MAX_PARITY_FRAGMENTS, code));
    }
    return code;
  }

  /** As {@link #parse}, but {@code off} gives no code. */
  public static Optional<ErasureCode> parseOrOff(String text) {
    return text.strip().equalsIgnoreCase("off") ? Optional.empty() : Optional.of(parse(text));
  }

  public boolean isSupported() {
    return dataFragments >= MIN_DATA_FRAGMENTS
        && dataFragments <= MAX_DATA_FRAGMENTS
        && parityFragments >= 1
        && parityFragments <= MAX_PARITY_FRAGMENTS;
  }

  public int fragments() {
    return dataFragments + parityFragments;
  }

  /** The length of each fragment of that many bytes. */
  public int share(int bytes) {
    return (bytes + dataFragments - 1) / dataFragments;
  }

  @Override
  public String toString() {
    return dataFragments + "+" + parityFragments;
  }
}
