/** The commands of the load generator. */
package io.onefold.cli.load;
