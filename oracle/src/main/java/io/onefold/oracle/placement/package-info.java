/** Where new data goes: to random nodes, with no look-up. */
package io.onefold.oracle.placement;
