package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.HttpTestClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;

/** Policies here have {@code '} for {@code "}, and {@code @} for the bucket's ARN. */
class BucketAccessTest extends S3Fixture {
  private static final String ANYONE = "'Effect':'Allow','Principal':'*',";
  private static final String NOBODY = "'Effect':'Deny','Principal':'*',";

  private HttpTestClient anonymous;

  @BeforeEach
  void connectWithoutKeys() {
    anonymous = server.s3().http();
  }

  @Test
  void policyOpensOnlyWhatItNames() {
    put("public/a", data(1, 10), r -> r.tagging("a=1"));
    put("private/a", data(2, 10));
    String policy = setPolicy(ANYONE + "'Action':'s3:GetObject','Resource':'@/public/*'");

    assertThat(s3.getBucketPolicy(r -> r.bucket(BUCKET)).policy()).isEqualTo(policy);
    assertThat(s3.getBucketPolicyStatus(r -> r.bucket(BUCKET)).policyStatus().isPublic()).isTrue();
    assertThat(anonymous.get("/bucket/public/a").bytes()).isEqualTo(data(1, 10));
    assertThat(anonymous.get("/bucket/public/a").header("x-amz-tagging-count")).isEmpty();
    assertThat(anonymous.get("/bucket/public/a?response-content-type=text/html").status())
        .isEqualTo(400);
    for (String path :
        List.of(
            "/",
            "/bucket",
            "/bucket?policy",
            "/bucket/private/a",
            "/bucket/public/missing",
            "/bucket/public/../private/a",
            "/bucket/public/a?tagging",
            "/bucket/public/a?versionId=null")) {
      assertThat(anonymous.get(path).status()).as(path).isEqualTo(403);
    }
    assertThat(anonymous.send("PUT", "/bucket/public/a", "").status()).isEqualTo(403);

    s3.deleteBucketPolicy(r -> r.bucket(BUCKET));
    assertThat(anonymous.get("/bucket/public/a").status()).isEqualTo(403);
    assertError("NoSuchBucketPolicy", () -> s3.getBucketPolicy(r -> r.bucket(BUCKET)));
    assertError("MalformedPolicy", () -> setPolicy(ANYONE + "'Action':'s3:Fly','Resource':'@'"));
  }

  @Test
  void denyHoldsOnEveryWayToTheObject() throws IOException {
    put("secret a", data(1, 10));
    put("plain", data(2, 10));
    String upload = s3.createMultipartUpload(r -> r.bucket(BUCKET).key("plain")).uploadId();
    setPolicy(NOBODY + "'Action':['s3:GetObject','s3:DeleteObject'],'Resource':'@/secret *'");

    assertError("AccessDenied", () -> get("secret a"));
    assertError("AccessDenied", () -> get("secret b"));
    assertError("AccessDenied", () -> copy("secret a", "copy", r -> {}));
    assertThat(exchange("PUT", "/bucket/copy", "", "x-amz-copy-source", "bucket/secret+a"))
        .contains("AccessDenied");
    assertError(
        "AccessDenied",
        () ->
            s3.getObjectAttributes(
                r -> r.bucket(BUCKET).key("secret a").objectAttributesWithStrings("ETag")));
    assertError(
        "AccessDenied",
        () ->
            s3.uploadPartCopy(
                r ->
                    r.sourceBucket(BUCKET)
                        .sourceKey("secret a")
                        .destinationBucket(BUCKET)
                        .destinationKey("plain")
                        .uploadId(upload)
                        .partNumber(1)));
    DeleteObjectsResponse deleted =
        s3.deleteObjects(
            r -> r.bucket(BUCKET).delete(d -> d.objects(id("secret a", null), id("plain", null))));
    assertThat(deleted.errors())
        .map(error -> error.key() + " " + error.code())
        .containsExactly("secret a AccessDenied");
    assertThat(keys()).containsExactly("secret a");
  }

  @Test
  void policyLetsAKeyInButNotChangeThePolicy() {
    put("theirs/a", data(1, 10));
    JsonNode key = server.admin().send("POST", "/keys", "{\"write\": [\"own\"]}");
    String id = key.path("accessKey").asText();
    String principal = "'Effect':'Allow','Principal':{'AWS':'" + id + "'},";
    setPolicy(
        principal + "'Action':['s3:GetObject','s3:PutObject'],'Resource':'@/mine/*'",
        principal
            + "'Action':'s3:ListBucket','Resource':'@','Condition':{'StringLike':{'s3:prefix':'mine/*'},'IpAddress':{'aws:SourceIp':'127.0.0.0/8'}}");

    try (S3Client limited =
        client(endpoint, AwsBasicCredentials.create(id, key.path("secretKey").asText())).build()) {
      limited.putObject(r -> r.bucket(BUCKET).key("mine/a"), RequestBody.empty());
      assertThat(limited.listObjectsV2(r -> r.bucket(BUCKET).prefix("mine/")).keyCount()).isOne();
      assertError("NoSuchKey", () -> limited.getObject(r -> r.bucket(BUCKET).key("mine/b")));
      assertError("AccessDenied", () -> limited.listObjectsV2(r -> r.bucket(BUCKET)));
      assertError("AccessDenied", () -> limited.getObject(r -> r.bucket(BUCKET).key("theirs/a")));
      assertError(
          "AccessDenied",
          () ->
              limited.putObject(
                  r -> r.bucket(BUCKET).key("mine/a").acl("public-read"), RequestBody.empty()));
      limited.createBucket(r -> r.bucket("own"));
      assertError("AccessDenied", () -> limited.deleteBucketPolicy(r -> r.bucket("own")));
      assertError("AccessDenied", () -> limited.deletePublicAccessBlock(r -> r.bucket("own")));
    }
    assertThat(s3.getBucketPolicyStatus(r -> r.bucket(BUCKET)).policyStatus().isPublic()).isFalse();
    server.command("key", "delete", id).ok();
  }

  @Test
  void conditionsOnTagsAndAclsSeeWhatIsReallyStored() {
    put("untagged", data(1, 10));
    setPolicy(
        NOBODY
            + "'Action':['s3:PutObject','s3:PutObjectTagging'],'Resource':'@/*','Condition':{'StringNotEquals':{'s3:RequestObjectTag/team':'a'}}",
        NOBODY
            + "'Action':'s3:PutObjectAcl','Resource':'@/*','Condition':{'StringLike':{'s3:x-amz-acl':'public*'}}",
        ANYONE
            + "'Action':'s3:GetObject','Resource':'@/*','Condition':{'StringEquals':{'s3:ExistingObjectTag/team':'a'}}");

    assertError("AccessDenied", () -> put("key", data(1, 10)));
    assertError("AccessDenied", () -> copy("untagged", "key", r -> r.tagging("team=a")));
    assertError("AccessDenied", () -> s3.createMultipartUpload(r -> r.bucket(BUCKET).key("key")));
    String upload =
        s3.createMultipartUpload(r -> r.bucket(BUCKET).key("key").tagging("team=a")).uploadId();
    String etag =
        s3.uploadPart(
                r -> r.bucket(BUCKET).key("key").uploadId(upload).partNumber(1),
                RequestBody.fromString("part"))
            .eTag();
    s3.completeMultipartUpload(
        r ->
            r.bucket(BUCKET)
                .key("key")
                .uploadId(upload)
                .multipartUpload(parts -> parts.parts(part -> part.partNumber(1).eTag(etag))));

    assertError(
        "AccessDenied",
        () ->
            s3.putObjectTagging(
                r ->
                    r.bucket(BUCKET)
                        .key("key")
                        .tagging(t -> t.tagSet(tag -> tag.key("team").value("b")))));
    assertError(
        "AccessDenied",
        () ->
            s3.putObjectAcl(
                r ->
                    r.bucket(BUCKET)
                        .key("key")
                        .grantRead("uri=http://acs.amazonaws.com/groups/global/AllUsers")));
    assertThat(anonymous.get("/bucket/key").text()).isEqualTo("part");
    assertThat(anonymous.get("/bucket/untagged").status()).isEqualTo(403);
  }

  @Test
  void objectAclStaysWithItsVersionUntilItIsBlocked() {
    put("key", data(1, 10), r -> r.acl("public-read"));
    s3.deleteObjectTagging(r -> r.bucket(BUCKET).key("key"));
    copy("key", "copy", r -> {});
    assertThat(anonymous.get("/bucket/key").bytes()).isEqualTo(data(1, 10));
    assertThat(anonymous.get("/bucket/copy").status()).isEqualTo(403);

    s3.putObjectAcl(
        r ->
            r.bucket(BUCKET)
                .key("copy")
                .accessControlPolicy(
                    acl -> acl.grants(s3.getObjectAcl(g -> g.bucket(BUCKET).key("key")).grants())));
    anonymous.get("/bucket/copy").ok();
    put("copy", data(2, 10));
    assertThat(anonymous.get("/bucket/copy").status()).isEqualTo(403);

    s3.putPublicAccessBlock(
        r ->
            r.bucket(BUCKET)
                .publicAccessBlockConfiguration(
                    block -> block.blockPublicAcls(true).ignorePublicAcls(true)));
    assertThat(anonymous.get("/bucket/key").status()).isEqualTo(403);
    assertError("AccessDenied", () -> put("new", data(1, 10), r -> r.acl("public-read")));
    s3.deletePublicAccessBlock(r -> r.bucket(BUCKET));
    anonymous.get("/bucket/key").ok();

    s3.putBucketOwnershipControls(
        r ->
            r.bucket(BUCKET)
                .ownershipControls(
                    c -> c.rules(rule -> rule.objectOwnership("BucketOwnerEnforced"))));
    assertThat(anonymous.get("/bucket/key").status()).isEqualTo(403);
    assertError(
        "AccessControlListNotSupported", () -> put("new", data(1, 10), r -> r.acl("public-read")));
    assertError(
        "BucketAlreadyExists", () -> s3.createBucket(r -> r.bucket(BUCKET).acl("public-read")));
  }

  @Test
  void anonymousWriterLearnsNothingOfWhatIsStored() {
    byte[] secret = data(1, 100_000);
    awaitStoredBytes(0);
    String etag = put("secret", secret).eTag();
    long once = server.admin().stats().storedBytes();
    setPolicy(ANYONE + "'Action':['s3:PutObject','s3:DeleteObject'],'Resource':'@/*'");

    anonymous.send("PUT", "/bucket/guess", secret, "x-onefold-dedup", "on").ok();
    dedupAndReclaim();
    awaitStoredBytes(2 * once);
    for (String key : List.of("/bucket/secret", "/bucket/missing")) {
      assertThat(
              List.of(
                  anonymous.get(key, "If-None-Match", etag),
                  anonymous.send("PUT", key, "", "If-Match", etag),
                  anonymous.send("PUT", key, "", "If-None-Match", "*"),
                  anonymous.send("DELETE", key, "", "If-Match", etag),
                  anonymous.send("POST", key + "?uploads", ""),
                  anonymous.send("PUT", "/bucket/copy", "", "x-amz-copy-source", key)))
          .map(HttpResult::status)
          .containsOnly(403);
    }
    assertThat(get("secret")).isEqualTo(get("guess"));
  }

  @Test
  void operatorSeesAndClosesAPublicBucket(@TempDir Path folder) throws IOException {
    put("key", data(1, 10));
    Path file =
        Files.writeString(
            folder.resolve("policy.json"),
            policy(ANYONE + "'Action':'s3:GetObject','Resource':'@/*'"));

    assertThat(server.command("access", BUCKET, "--policy", file.toString()).ok())
        .containsPattern("public +yes")
        .contains("s3:GetObject");
    anonymous.get("/bucket/key").ok();
    assertThat(server.admin().get("/buckets").path(0).path("public").asBoolean()).isTrue();
    assertThat(server.admin().http().get("/metrics").text()).contains("onefold_public_buckets 1");

    assertThat(server.command("access", BUCKET, "--block-public", "on").ok())
        .containsPattern("public +no");
    assertThat(anonymous.get("/bucket/key").status()).isEqualTo(403);
    assertThat(
            server.command("access", BUCKET, "--acl", "public-read", "--delete-policy").errorLine())
        .contains("public access block");
    assertThat(server.admin().get("/buckets/bucket/access").path("policy").asText())
        .isEqualTo(Files.readString(file));
    assertThat(server.command("access", BUCKET, "--delete-policy", "--json").ok())
        .doesNotContain("s3:GetObject");
    assertThat(server.command("access", "missing").errorLine()).contains("no bucket");
  }

  private String setPolicy(String... statements) {
    s3.putBucketPolicy(r -> r.bucket(BUCKET).policy(policy(statements)));
    return policy(statements);
  }

  private static String policy(String... statements) {
    return ("{'Version':'2012-10-17','Statement':[{" + String.join("},{", statements) + "}]}")
        .replace('\'', '"')
        .replace("@", "arn:aws:s3:::bucket");
  }
}
