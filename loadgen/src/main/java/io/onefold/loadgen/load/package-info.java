/** Sends data to an S3 endpoint: to store it, or to time the endpoint. */
package io.onefold.loadgen.load;
