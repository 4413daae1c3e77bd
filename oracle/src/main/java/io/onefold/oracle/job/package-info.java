/** The catalog's record of the jobs that operators have started. */
package io.onefold.oracle.job;
