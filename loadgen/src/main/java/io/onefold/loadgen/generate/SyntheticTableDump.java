package io.onefold.loadgen.generate;

import io.onefold.core.block.SplitMix;
import io.onefold.loadgen.dataset.DataSetObject;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/**
 * One night's dump of a table in which a few rows change each night, so that it shares almost no
 * block with the last.
 */
record SyntheticTableDump(int night) implements DataSetObject {
  private static final int ROWS = 32_768;
  private static final int ROW_BYTES = 64;

  /** Each night, one row in this many changes. */
  private static final int CHANGE_ODDS = 50;

  @Override
  public String name() {
    return "dumps/night-" + night;
  }

  @Override
  public long size() {
    return (long) ROWS * ROW_BYTES;
  }

  @Override
  public InputStream open(long from) {
    HexFormat hex = HexFormat.of();
    StringBuilder rows = new StringBuilder();
    for (int row = 0; row < ROWS; row++) {
      long id = SplitMix.mix(row + 1L);
      long balance = SplitMix.mix(id + lastChange(id));
      rows.append(hex.toHexDigits(row)).append('\t').append(hex.toHexDigits(id)).append('\t');
      rows.append(hex.toHexDigits(SplitMix.mix(~id)))
          .append('\t')
          .append(hex.toHexDigits(balance))
          .append("\tEUR\n");
    }
    return new ByteArrayInputStream(
        rows.toString().getBytes(StandardCharsets.US_ASCII), (int) from, (int) (size() - from));
  }

  private int lastChange(long id) {
    int changed = night;
    while (changed > 0 && SplitMix.mix(id - changed) % CHANGE_ODDS != 0) {
      changed--;
    }
    return changed;
  }
}
