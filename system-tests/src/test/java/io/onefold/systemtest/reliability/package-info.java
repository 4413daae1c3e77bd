/**
 * Tests that a real server loses nothing: against a model, with damaged or missing files, with
 * wrong counts, and with very many references to one extent.
 */
package io.onefold.systemtest.reliability;
