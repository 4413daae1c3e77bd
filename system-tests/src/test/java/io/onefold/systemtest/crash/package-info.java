/**
 * Crash tests on real files. A child process works under load until it is killed; then what it had
 * not synced is dropped or torn, and the files are started and audited.
 */
package io.onefold.systemtest.crash;
