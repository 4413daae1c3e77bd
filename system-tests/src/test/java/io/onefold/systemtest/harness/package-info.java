/**
 * Real servers for tests, in this JVM or as child processes, and small clients for their two ports.
 */
package io.onefold.systemtest.harness;
