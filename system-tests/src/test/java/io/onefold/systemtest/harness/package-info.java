/**
 * Starts real servers for tests, in this JVM or as child processes, and provides small clients for
 * their S3 and admin ports.
 */
package io.onefold.systemtest.harness;
