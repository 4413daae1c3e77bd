/** The access keys that S3 requests are signed with, besides the root key. */
package io.onefold.oracle.accesskey;
