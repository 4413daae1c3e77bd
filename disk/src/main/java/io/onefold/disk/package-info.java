/**
 * Disk access that the catalog and the nodes share: LevelDB and its crash recovery, free-space
 * accounting, durable file operations and folder labels.
 */
package io.onefold.disk;
