/**
 * The daemon: an event-sourced actor that owns runs and checkpoints, and the thread that does a
 * run.
 */
package io.onefold.coordinator.daemon;
