/** Lifecycle rules, and the pure functions that tell when they expire a version or an upload. */
package io.onefold.core.lifecycle;
