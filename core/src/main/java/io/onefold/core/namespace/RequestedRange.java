package io.onefold.core.namespace;

import io.onefold.core.codec.Tag;

/** The bytes of an object that a reader asks for. */
public sealed interface RequestedRange {
  @Tag(0)
  record Whole() implements RequestedRange {}

  /**
   * From {@code first} to {@code last}, both included, or to the object's end if that comes before.
   */
  @Tag(1)
  record Range(long first, long last) implements RequestedRange {}

  @Tag(2)
  record Suffix(long length) implements RequestedRange {}

  /** The n-th part, from 1. An object that was not uploaded in parts has one. */
  @Tag(3)
  record NthPart(int number) implements RequestedRange {}
}
