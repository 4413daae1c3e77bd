/** The language of bucket policies, and the function that decides whether a request is allowed. */
package io.onefold.core.access;
