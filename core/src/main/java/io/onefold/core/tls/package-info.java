/** Parses the certificates and keys that the cluster's ports, the HTTPS ports and clients use. */
package io.onefold.core.tls;
