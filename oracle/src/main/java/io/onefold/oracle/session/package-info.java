/**
 * The cluster's logical time. Each process has a session, which pins the epoch of its oldest
 * running upload or move; the fence is the oldest pin.
 */
package io.onefold.oracle.session;
