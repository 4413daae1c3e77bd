/**
 * Finds a bucket's access rules, and puts each thing that a request wants to do to their decision.
 */
package io.onefold.gateway.authorization;
