/**
 * The operations that say who may use a bucket: ACLs, policies, public access blocks and ownership
 * controls.
 */
package io.onefold.gateway.s3.access;
