/** Brings a bucket's existing objects under its storage policy. */
package io.onefold.coordinator.policy;
