/**
 * The keys and the cipher of encryption at rest. The master key wraps the cluster's data key, and
 * every other key is derived from that. docs/encryption.md describes the scheme.
 */
package io.onefold.core.encryption;
