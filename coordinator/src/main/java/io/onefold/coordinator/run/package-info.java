/** One hint's pass over the cluster: search, plan, and move, in truth or in pretence. */
package io.onefold.coordinator.run;
