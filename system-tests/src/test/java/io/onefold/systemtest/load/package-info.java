/** Tests of the load generator's commands and the demo, with and without a server. */
package io.onefold.systemtest.load;
