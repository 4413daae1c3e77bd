/** Objects and their versions, and the part lists that copies share. */
package io.onefold.oracle.object;
