/** Tests of {@code onefold serve}: startup, startup errors and readiness. */
package io.onefold.systemtest.serve;
