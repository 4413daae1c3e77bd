/** Runs the jobs that operators start, keeps them in the catalog, and resumes them. */
package io.onefold.coordinator.job;
