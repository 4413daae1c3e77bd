/** The process's actor system: its place in the Akka cluster, and requests to actors. */
package io.onefold.cluster.actor;
