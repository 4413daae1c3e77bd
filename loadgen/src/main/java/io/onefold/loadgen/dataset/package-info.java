/** Data sets: the files of a folder, or the rows of the metadata-only CSV that stands for one. */
package io.onefold.loadgen.dataset;
