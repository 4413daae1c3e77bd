/** The bodies of requests: their framing, their checksums, and the checks that they must pass. */
package io.onefold.gateway.payload;
