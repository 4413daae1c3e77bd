/** The access keys that S3 requests are signed with, besides the root pair. */
package io.onefold.oracle.accesskey;
