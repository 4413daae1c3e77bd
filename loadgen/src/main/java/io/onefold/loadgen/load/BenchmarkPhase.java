package io.onefold.loadgen.load;

/** A part of a benchmark. They run in this order. */
public enum BenchmarkPhase {
  PUT,
  /** Each byte is compared with what was put. */
  GET,
  /** A page of 100 keys, from somewhere among the objects. */
  LIST,
  /** Of 20 requests, 12 are GET, 5 PUT, 2 DELETE and 1 a list. */
  MIX,
  DELETE
}
