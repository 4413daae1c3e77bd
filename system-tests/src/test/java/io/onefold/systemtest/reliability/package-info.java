/**
 * Tests that a real server loses nothing: against a model, with damaged and missing files, and with
 * bad input.
 */
package io.onefold.systemtest.reliability;
