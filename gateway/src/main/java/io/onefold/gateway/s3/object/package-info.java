/** The operations on whole objects. */
package io.onefold.gateway.s3.object;
