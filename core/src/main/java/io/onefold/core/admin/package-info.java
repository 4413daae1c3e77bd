/**
 * What an operator sees of the cluster and asks of it. The admin API shows these records as JSON,
 * so the names of their components are part of the interface.
 */
package io.onefold.core.admin;
