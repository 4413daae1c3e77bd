/** Drives the catalog's steps that apply lifecycle rules. */
package io.onefold.coordinator.lifecycle;
