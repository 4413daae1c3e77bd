/** One hint's pass over the cluster: search, plan and move, for real or as a dry run. */
package io.onefold.coordinator.run;
