/**
 * What the catalog and the nodes both need of a disk: LevelDB, and folders that say whose they are.
 */
package io.onefold.disk;
