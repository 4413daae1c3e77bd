/** Authentication with Signature Versions 4 and 2, and the signing of presigned URLs. */
package io.onefold.gateway.auth;
