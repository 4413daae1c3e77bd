/**
 * Metrics for Prometheus and for the dashboard's charts. This package polls or wraps the other
 * components, so that none of them depends on Micrometer.
 */
package io.onefold.admin.metrics;
