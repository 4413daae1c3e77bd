package io.onefold.loadgen.simulate;

import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Tally;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * What a cluster of one size would do. Stored bytes are for each replica.
 *
 * @param hints what each hint took, all replicas counted
 */
public record Forecast(
    int nodes, Map<Stage, Long> storedBytes, Map<Hint, Tally> hints, List<Band> byCopies) {
  /** The blocks that occur {@code from} to {@code to} times in the data. */
  public record Band(
      long from, long to, long logicalBytes, long oneNodeBytes, Map<Stage, Long> storedBytes) {
    public long stored(Stage stage) {
      return Objects.requireNonNull(storedBytes.get(stage));
    }
  }

  public long stored(Stage stage) {
    return Objects.requireNonNull(storedBytes.get(stage));
  }
}
