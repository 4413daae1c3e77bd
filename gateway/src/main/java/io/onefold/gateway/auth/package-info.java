/** Authentication with Signature Version 4, and authorization of access keys by bucket. */
package io.onefold.gateway.auth;
