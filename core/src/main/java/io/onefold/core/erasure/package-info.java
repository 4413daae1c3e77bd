/**
 * Erasure coding: its arithmetic, the fragments of blocks, and the readers that fetch and verify
 * extents from their nodes.
 */
package io.onefold.core.erasure;
