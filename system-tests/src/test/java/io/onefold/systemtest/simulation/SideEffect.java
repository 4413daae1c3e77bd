package io.onefold.systemtest.simulation;

/** A step by which a process changes something outside its memory. */
enum SideEffect {
  MESSAGE,
  CREATE,
  APPEND,
  FSYNC,
  TRUNCATE,
  DELETE,
  COMMIT
}
