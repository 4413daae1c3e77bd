/** A process of the cluster: its settings, and the one place where the roles are wired together. */
package io.onefold.cli.serve;
