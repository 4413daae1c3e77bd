/** S3's wire format: requests, errors, percent-encoding, dates and XML. Nothing here does I/O. */
package io.onefold.gateway.protocol;
