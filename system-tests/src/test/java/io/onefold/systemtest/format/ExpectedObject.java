package io.onefold.systemtest.format;

import io.onefold.core.block.Fingerprint;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.TestServer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** What a read of one object version gave when its folder was written. */
record ExpectedObject(String path, String sha256, Map<String, String> headers) {
  private static final Pattern STORED_HEADER =
      Pattern.compile(
          "etag|last-modified|content-type|x-amz-(meta-.*|version-id|tagging-count|checksum-.*"
              + "|object-lock-.*|server-side-encryption.*)");

  static ExpectedObject read(TestServer server, String path) {
    List<String> sent = new ArrayList<>(List.of("x-amz-checksum-mode", "ENABLED"));
    if (path.startsWith("/" + FormatFixture.CUSTOMER_KEY_BUCKET + "/")) {
      sent.addAll(FormatFixture.CUSTOMER_KEY_HEADERS);
    }
    HttpResult answer = server.s3().http().get(path, sent.toArray(String[]::new)).ok();
    Map<String, String> headers = new TreeMap<>();
    for (String name : answer.headers().map().keySet()) {
      if (STORED_HEADER.matcher(name).matches()) {
        headers.put(name, answer.header(name));
      }
    }
    return new ExpectedObject(path, Fingerprint.sha256(answer.bytes()).toString(), headers);
  }
}
