/**
 * Crash tests on real files. A child process runs a workload until it is killed. Its unsynced
 * writes are then dropped or torn, and the files are reopened and audited.
 */
package io.onefold.systemtest.crash;
