/** The process's actor system, its membership in the Akka cluster, and requests to actors. */
package io.onefold.cluster.actor;
