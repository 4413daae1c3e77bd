/** The namespace as a whole: its parts put together, and the rules that span them. */
package io.onefold.oracle.namespace;
