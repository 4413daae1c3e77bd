package io.onefold.oracle.replication;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.LeaderElection;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.RetryCache;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** The settings of Ratis. */
final class RatisSettings {
  private RatisSettings() {}

  static RaftProperties properties(Path logFolder) {
    RaftProperties properties = new RaftProperties();
    RaftConfigKeys.Rpc.setType(properties, new RaftTransport.CustomRpcType());
    RaftServerConfigKeys.setStorageDir(properties, List.of(logFolder.toFile()));
    elections(properties);
    log(properties);
    // The state machine deduplicates retries, also across restarts.
    RetryCache.setExpiryTime(properties, millis(2_000));
    return properties;
  }

  private static void elections(RaftProperties properties) {
    Rpc.setTimeoutMin(properties, millis(1_500));
    Rpc.setTimeoutMax(properties, millis(3_000));
    // A lone oracle leads at once. In a group, pre-vote keeps a new member from deposing the
    // leader.
    Rpc.setFirstElectionTimeoutMin(properties, millis(10));
    Rpc.setFirstElectionTimeoutMax(properties, millis(30));
    LeaderElection.setLeaderStepDownWaitTime(properties, millis(5_000));
    RaftServerConfigKeys.setSleepDeviationThreshold(properties, millis(1_000));
    // By default Ratis stops for good after a pause of a minute, such as a laptop's sleep.
    RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(3650, TimeUnit.DAYS));
    RaftServerConfigKeys.setStagingCatchupGap(properties, 100);
  }

  private static void log(RaftProperties properties) {
    Log.setSegmentSizeMax(properties, SizeInBytes.valueOf("4MB"));
    Log.setPreallocatedSize(properties, SizeInBytes.valueOf("1MB"));
    Log.setSegmentCacheNumMax(properties, 2);
    Log.setPurgeGap(properties, 1);
    // Recording each commit in the log would cost a second fsync.
    Log.setLogMetadataEnabled(properties, false);
    Log.Appender.setBufferByteLimit(
        properties, SizeInBytes.valueOf(RaftReplicator.MAX_ENTRY_BYTES + 1024));
    Log.setWriteBufferSize(properties, SizeInBytes.valueOf(RaftReplicator.MAX_ENTRY_BYTES + 2048));
    Log.Appender.setInstallSnapshotEnabled(properties, false);
  }

  private static TimeDuration millis(long count) {
    return TimeDuration.valueOf(count, TimeUnit.MILLISECONDS);
  }
}
