/**
 * The coordinator singleton, its background work, and the admin operations that reach it from any
 * process.
 */
package io.onefold.coordinator;
