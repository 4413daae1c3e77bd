/**
 * The tables of lifecycle rules and of the index by due time. The rules for objects and uploads
 * keep the index current, and {@code namespace.LifecycleAndExpiryRules} works through it.
 */
package io.onefold.oracle.lifecycle;
