/** Registers the namespace's rules, and holds those that span buckets, objects and uploads. */
package io.onefold.oracle.namespace;
