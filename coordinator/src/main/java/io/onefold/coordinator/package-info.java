/** The cluster's one coordinator, and the way to it from any process. */
package io.onefold.coordinator;
