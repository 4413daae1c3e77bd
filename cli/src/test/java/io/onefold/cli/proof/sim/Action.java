package io.onefold.cli.proof.sim;

/** A step by which a process changes something outside its memory. */
enum Action {
  MESSAGE,
  CREATE,
  APPEND,
  FSYNC,
  TRUNCATE,
  DELETE,
  COMMIT
}
