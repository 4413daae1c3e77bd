/** Seals, unseals and rebuilds extents on behalf of the coordinator. */
package io.onefold.node.recode;
