/** The listings of a bucket's objects, versions and uploads. */
package io.onefold.gateway.s3.listing;
