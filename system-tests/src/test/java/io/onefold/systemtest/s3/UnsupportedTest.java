package io.onefold.systemtest.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.model.GetObjectAclResponse;
import software.amazon.awssdk.services.s3.model.Grant;
import software.amazon.awssdk.services.s3.model.ObjectCannedACL;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.ServerSideEncryption;
import software.amazon.awssdk.services.s3.model.StorageClass;

class UnsupportedTest extends S3Fixture {
  @ParameterizedTest
  @ValueSource(strings = {"bucket-owner-full-control", "bucket-owner-read"})
  void aclThatGrantsOnlyToTheOwnerIsAccepted(String acl) {
    put("key", data(1, 10), r -> r.acl(acl));
    copy("key", "copy", r -> r.acl(acl));
    s3.putObjectAcl(r -> r.bucket(BUCKET).key("copy").acl(acl));
    assertThat(get("copy")).isEqualTo(data(1, 10));
  }

  @Test
  void mistakesOfTheClientAreNotCalledMissingFeatures() {
    put("key", data(1, 10), r -> r.expectedBucketOwner("onefold"));
    assertError("AccessDenied", () -> put("key", data(2, 10), r -> r.expectedBucketOwner("other")));
    assertError(
        "AccessDenied", () -> copy("key", "copy", r -> r.expectedSourceBucketOwner("other")));
    assertError("MissingSecurityHeader", () -> s3.putObjectAcl(r -> r.bucket(BUCKET).key("key")));
  }

  @Test
  void writeThatAsksForAMissingFeatureChangesNothing() {
    put("key", data(1, 10));
    List<Consumer<PutObjectRequest.Builder>> features =
        List.of(
            r -> r.serverSideEncryption(ServerSideEncryption.AWS_KMS),
            r -> r.serverSideEncryption(ServerSideEncryption.AWS_KMS_DSSE),
            r -> r.acl(ObjectCannedACL.AWS_EXEC_READ),
            r -> r.grantReadACP("uri=http://acs.amazonaws.com/groups/global/AllUsers"),
            r -> r.storageClass(StorageClass.GLACIER),
            r -> r.writeOffsetBytes(10L),
            r ->
                r.overrideConfiguration(settings -> settings.putRawQueryParameter("restore", "1")));
    features.forEach(
        feature -> assertError("NotImplemented", () -> put("key", data(2, 10), feature)));
    assertError(
        "NotImplemented",
        () ->
            s3.createMultipartUpload(
                r ->
                    r.bucket(BUCKET)
                        .key("key")
                        .serverSideEncryption(ServerSideEncryption.AWS_KMS)));
    assertThat(get("key")).isEqualTo(data(1, 10));
  }

  @Test
  void missingSettingsAreNotTakenForTheBucket() {
    assertError("NotImplemented", () -> s3.deleteBucketWebsite(r -> r.bucket(BUCKET)));
    assertError("NotImplemented", () -> s3.deleteBucketReplication(r -> r.bucket(BUCKET)));
    assertThat(s3.listBuckets().buckets()).map(bucket -> bucket.name()).containsExactly(BUCKET);
  }

  @Test
  void onlyCannedAclsCanBeSet() {
    put("key", data(1, 10), r -> r.acl(ObjectCannedACL.PRIVATE));
    GetObjectAclResponse acl = s3.getObjectAcl(r -> r.bucket(BUCKET).key("key"));
    Grant other = acl.grants().get(0).copy(grant -> grant.permission("WRITE_ACP"));

    s3.putObjectAcl(
        r ->
            r.bucket(BUCKET)
                .key("key")
                .accessControlPolicy(policy -> policy.owner(acl.owner()).grants(acl.grants())));
    assertError(
        "NotImplemented",
        () ->
            s3.putObjectAcl(
                r ->
                    r.bucket(BUCKET)
                        .key("key")
                        .accessControlPolicy(policy -> policy.owner(acl.owner()).grants(other))));
    assertThat(get("key")).isEqualTo(data(1, 10));
  }
}
