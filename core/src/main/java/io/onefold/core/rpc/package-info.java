/** Typed requests, their handlers, and refusals: how one role asks another for something. */
package io.onefold.core.rpc;
