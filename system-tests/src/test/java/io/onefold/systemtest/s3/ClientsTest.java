package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ExternalTools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each client, set up as docs/s3.md says, stores a folder and gets it back after a run and a
 * reclaim.
 */
class ClientsTest extends S3Fixture {
  private static final Map<String, Integer> FILES =
      Map.of("empty", 0, "a b+c%20.txt", 1000, "deep/er/large", 11 * MIB);

  @TempDir Path folder;

  @BeforeEach
  void writeFiles() throws IOException {
    Files.createDirectories(folder.resolve("in/deep/er"));
    for (Map.Entry<String, Integer> file : FILES.entrySet()) {
      Files.write(folder.resolve("in").resolve(file.getKey()), data(1, file.getValue()));
    }
  }

  @Test
  void awsCliSyncsBothWays() {
    String aws = ExternalTools.find("aws") + " --endpoint-url " + endpoint + " s3 sync ";
    run(aws + "in s3://bucket");
    dedupAndReclaim();
    run(aws + "s3://bucket out");
    assertSameFiles("out");
  }

  @Test
  void rcloneCopiesAndChecks() {
    String rclone = ExternalTools.find("rclone") + " --s3-upload-cutoff 5M ";
    run(rclone + "copy in onefold:bucket");
    dedupAndReclaim();
    assertThat(run(rclone + "check --download in onefold:bucket"))
        .contains(FILES.size() + " matching files");
  }

  @Test
  void s3cmdPutsMovesAndGets() throws IOException {
    Files.writeString(
        folder.resolve("s3cfg"),
        "[default]\nhost_base = %1$s\nhost_bucket = %1$s\nuse_https = False\n"
            .formatted(endpoint.getAuthority()));
    String s3cmd =
        ExternalTools.find("s3cmd") + " --config s3cfg --multipart-chunk-size-mb 5 --recursive ";
    run(s3cmd + "put in s3://bucket");
    run(s3cmd + "mv s3://bucket/in/ s3://bucket/out/");
    dedupAndReclaim();
    run(s3cmd + "get s3://bucket/out .");
    assertSameFiles("out");
  }

  @Test
  void resticBacksUpPrunesChecksAndRestores() throws IOException {
    String restic = ExternalTools.find("restic") + " --no-cache --repo s3:" + endpoint + "/bucket ";
    Path dropped = Files.write(folder.resolve("in/dropped"), data(2, 2 * MIB));
    run(restic + "init");
    run(restic + "backup in");
    Files.delete(dropped);
    run(restic + "backup in");
    run(restic + "forget --keep-last 1 --prune");
    dedupAndReclaim();
    run(restic + "check --read-data");
    run(restic + "restore latest --target out");
    assertSameFiles("out/in");
  }

  @Test
  void boto3UploadsInPartsAndPresigns() throws IOException {
    String python =
        Files.isExecutable(Path.of("/usr/bin/python3"))
            ? "/usr/bin/python3"
            : ExternalTools.find("python3");
    ExternalTools.require(
        ChildProcess.run(folder, Map.of(), python, "-c", "import boto3").status() == 0,
        "Python lacks boto3");
    Files.writeString(
        folder.resolve("script.py"),
        """
        import sys, urllib.request, boto3
        s3 = boto3.client("s3", endpoint_url=sys.argv[1])
        s3.upload_file("in/deep/er/large", "bucket", "a+b c")
        url = s3.generate_presigned_url("get_object", {"Bucket": "bucket", "Key": "a+b c"})
        urllib.request.urlretrieve(url, "large")
        put = {"Bucket": "bucket", "Key": "caf\\u00e9 ?", "ContentType": "text/plain", "Metadata": {"m": "1"}}
        url = s3.generate_presigned_url("put_object", put)
        urllib.request.urlopen(urllib.request.Request(url, b"text", {"Content-Type": "text/plain"}, method="PUT"))
        for listing in ["list_objects_v2", "list_object_versions"]:
            urllib.request.urlopen(s3.generate_presigned_url(listing, {"Bucket": "bucket"}))
        """);
    run(python + " script.py " + endpoint);
    assertThat(head("caf\u00e9 ?").metadata()).containsEntry("m", "1");
    assertThat(folder.resolve("large")).hasSameBinaryContentAs(folder.resolve("in/deep/er/large"));
  }

  private void assertSameFiles(String copy) {
    FILES
        .keySet()
        .forEach(
            name ->
                assertThat(folder.resolve(copy).resolve(name))
                    .hasSameBinaryContentAs(folder.resolve("in").resolve(name)));
  }

  /** Runs a client with none of the user's own settings. */
  private String run(String command) {
    String variables =
        String.join(
            " ",
            "PATH=/usr/bin:/bin HOME=. LANG=C.UTF-8 AWS_EC2_METADATA_DISABLED=true AWS_DEFAULT_REGION=us-east-1",
            "AWS_ACCESS_KEY_ID=" + SharedServer.ACCESS_KEY,
            "AWS_SECRET_ACCESS_KEY=" + SharedServer.SECRET_KEY,
            "RESTIC_PASSWORD=password RCLONE_CONFIG_ONEFOLD_TYPE=s3 RCLONE_CONFIG_ONEFOLD_PROVIDER=Other",
            "RCLONE_CONFIG_ONEFOLD_ENV_AUTH=true RCLONE_CONFIG_ONEFOLD_ENDPOINT=" + endpoint);
    return ChildProcess.run(
            folder, Map.of(), ("env -i " + variables + " " + command).split(" ", -1))
        .ok();
  }
}
