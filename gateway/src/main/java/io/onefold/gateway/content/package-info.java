/** An object's bytes on their way to the nodes and back, in bounded memory. */
package io.onefold.gateway.content;
