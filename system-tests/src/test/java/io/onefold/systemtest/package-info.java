/**
 * Tests of the whole build: the command line, and the rules for dependencies between modules and on
 * libraries.
 */
package io.onefold.systemtest;
