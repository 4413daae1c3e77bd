/** The catalog as a deterministic function of its changes, apart from how those are replicated. */
package io.onefold.oracle.rules;
