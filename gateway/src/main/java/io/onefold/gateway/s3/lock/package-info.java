/** The operations of object lock. The catalog's rules enforce the locks. */
package io.onefold.gateway.s3.lock;
