/** The arithmetic of erasure coding: parity from data, and lost data from the rest. */
package io.onefold.core.erasure;
