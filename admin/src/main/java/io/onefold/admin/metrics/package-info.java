/**
 * What a process measures, for Prometheus and for the dashboard's charts. It watches the other
 * parts from outside, so that none of them knows Micrometer.
 */
package io.onefold.admin.metrics;
