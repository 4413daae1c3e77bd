/** Signature Version 4, and what the key behind a signature may do. */
package io.onefold.gateway.auth;
