package io.onefold.gateway.content;

import io.onefold.core.block.Block;
import io.onefold.core.manifest.ExtentPosition;
import java.util.List;

/** An extent of an upload as the chunker cut it, before it is compressed. */
record ChunkedExtent(ExtentPosition position, List<Block> blocks) {
  int length() {
    return blocks.stream().mapToInt(Block::length).sum();
  }
}
