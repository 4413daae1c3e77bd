/** Multipart uploads. Each part is a manifest of its own, so completing an upload moves no data. */
package io.onefold.gateway.s3.multipart;
