/**
 * Stores an extent as its difference from others: the features that find relatives, the choice of
 * bases, and the patch's encoding. Nothing here does I/O.
 */
package io.onefold.core.patch;
