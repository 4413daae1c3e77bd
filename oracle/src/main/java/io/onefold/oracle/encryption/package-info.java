/** The catalog's rules for the wrapped data key, and for the buckets' default encryption. */
package io.onefold.oracle.encryption;
