/**
 * The oracle that a process runs: its lifecycle, its request handlers and its periodic maintenance.
 */
package io.onefold.oracle.service;
