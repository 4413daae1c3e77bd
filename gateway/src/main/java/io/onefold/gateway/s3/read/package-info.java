/** Finding an object and reading its bytes, for a download or as the source of a copy. */
package io.onefold.gateway.s3.read;
