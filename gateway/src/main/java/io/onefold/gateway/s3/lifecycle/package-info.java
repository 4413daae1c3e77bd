/**
 * The operations that get and set a bucket's lifecycle rules, and their XML. The catalog applies
 * the rules.
 */
package io.onefold.gateway.s3.lifecycle;
