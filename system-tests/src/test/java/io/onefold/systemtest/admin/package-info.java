/**
 * Tests of the admin API, its OpenAPI description, the admin commands and the dashboard, against
 * fake and real clusters.
 */
package io.onefold.systemtest.admin;
