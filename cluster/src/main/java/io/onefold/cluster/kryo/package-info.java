/** Kryo for the messages between actors, with every type registered. */
package io.onefold.cluster.kryo;
