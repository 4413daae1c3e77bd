/** One process of a cluster: its settings, its data folder, and the wiring of its roles. */
package io.onefold.server;
