/** Cuts a stream into blocks and extents. Where it cuts is part of the stored format. */
package io.onefold.gateway.chunking;
