/** Multipart uploads, from their start until they are completed, aborted or expired. */
package io.onefold.oracle.upload;
