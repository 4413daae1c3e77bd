/** The data path: writes an object's bytes to the nodes and reads them back, in bounded memory. */
package io.onefold.gateway.content;
