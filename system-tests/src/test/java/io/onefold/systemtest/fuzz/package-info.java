/**
 * Seeded fuzz tests of the parsers. Damaged input must be read or clearly refused: no internal
 * error, no hang and no large allocation.
 */
package io.onefold.systemtest.fuzz;
