/**
 * Seeded damage to what Onefold parses. It must be read or clearly refused: no internal error, no
 * hang and no large allocation.
 */
package io.onefold.systemtest.fuzz;
