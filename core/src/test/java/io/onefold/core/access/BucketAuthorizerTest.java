package io.onefold.core.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.access.BucketAuthorizer.Verdict;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.rpc.Refusal;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The policy language and the decision. Policies here have {@code '} for {@code "}, and {@code @}
 * for the bucket's ARN.
 */
class BucketAuthorizerTest {
  private static final Requester ROOT = Requester.root("root");
  private static final Requester WRITER =
      new Requester(Requester.Kind.KEY, "WRITER", Map.of("bucket", AccessKey.Access.WRITE));
  private static final Requester STRANGER =
      new Requester(Requester.Kind.KEY, "STRANGER", Map.of("other", AccessKey.Access.WRITE));
  private static final List<Requester> EVERYONE =
      List.of(ROOT, WRITER, STRANGER, Requester.ANONYMOUS);
  private static final String ALLOW_ALL =
      "'Effect':'Allow','Principal':'*','Action':'s3:*','Resource':['@','@/*']";

  private record Facts(Map<ConditionKey, String> values, Map<String, String> tags)
      implements RequestFacts {
    @Override
    public Optional<String> value(ConditionKey key) {
      return Optional.ofNullable(values.get(key));
    }

    @Override
    public boolean isTestedElsewhere(ConditionKey key) {
      return false;
    }
  }

  private Facts facts = new Facts(Map.of(), Map.of());
  private ObjectMetadata existing = ObjectMetadata.NONE;

  @Test
  void withoutPolicyOrAclOnlyKeysForTheBucketGetIn() {
    BucketAuthorizer rules = BucketAuthorizer.withoutDocuments(BucketAccess.PRIVATE);
    for (S3Action action : EnumSet.complementOf(EnumSet.of(S3Action.LIST_ALL_MY_BUCKETS))) {
      assertThat(allowed(rules, action, "key"))
          .as("%s", action)
          .isEqualTo(action.level() == S3Action.Level.ROOT ? List.of(ROOT) : List.of(ROOT, WRITER));
    }
  }

  @Test
  void denyBeatsEveryGrantButTheRootCanStillRepairThePolicy() {
    BucketAuthorizer rules = rules(ALLOW_ALL, ALLOW_ALL.replace("Allow", "Deny"));
    assertThat(allowed(rules, S3Action.GET_OBJECT, "key")).isEmpty();
    assertThat(allowed(rules, S3Action.DELETE_BUCKET_POLICY, "")).containsExactly(ROOT);
  }

  @Test
  void anonymousCallersNeverChangeWhoHasAccess() {
    assertThat(allowed(rules(ALLOW_ALL), S3Action.PUT_BUCKET_POLICY, ""))
        .containsExactly(ROOT, WRITER, STRANGER);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      Allow | 'Principal':{'AWS':'STRANGER'}                       | root WRITER STRANGER
      Allow | 'Principal':{'AWS':['arn:aws:iam::1:user/STRANGER']} | root WRITER STRANGER
      Allow | 'Principal':{'AWS':'arn:aws:iam::onefold:root'}      | root WRITER
      Deny  | 'Principal':{'AWS':'arn:aws:iam::onefold:root'}      | ``
      Deny  | 'Principal':{'AWS':'WRITER'}                         | root
      Deny  | 'NotPrincipal':{'AWS':'WRITER'}                      | WRITER
      Deny  | 'NotPrincipal':{'AWS':'onefold'}                     | root
      """)
  void principalsAreKeysOrTheAccount(String effect, String principal, String expected) {
    BucketAuthorizer rules =
        rules(
            "'Effect':'%s',%s,'Action':'s3:GetObject','Resource':'@/*'"
                .formatted(effect, principal));
    assertThat(
            String.join(
                " ",
                allowed(rules, S3Action.GET_OBJECT, "key").stream().map(Requester::keyId).toList()))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      'Action':'S3:get*','Resource':'@/a/*'                     | a/b/c        | true
      'Action':'s3:GetObject','Resource':'@/a/*'                | ab           | false
      'Action':'s3:GetObject','Resource':'@/a/*'                | A/b          | false
      'Action':'s3:GetObject','Resource':'@/?.txt'              | \uD83D\uDE00.txt | true
      'Action':'s3:GetObjectVersion','Resource':'*'             | a            | false
      'NotAction':'s3:Put*','NotResource':'@/secret/*'          | a            | true
      'NotAction':'s3:Put*','NotResource':'@/secret/*'          | secret/a     | false
      'Action':'*','Resource':'@/home/${aws:username}/*'        | home/STRANGER/a | true
      'Action':'*','Resource':'@/home/${aws:username}/*'        | home/WRITER/a | false
      'Action':'*','Resource':'@/${*}'                          | a            | false
      'Action':'*','Resource':'@/${*}'                          | *            | true
      """)
  void actionsAndResourcesArePatterns(String what, String key, boolean expected) {
    assertThat(
            allowed(rules("'Effect':'Allow','Principal':'*'," + what), S3Action.GET_OBJECT, key)
                .contains(STRANGER))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      StringEquals              | aws:Referer     | ['a','b']          | REFERER      | b           | true
      StringEquals              | aws:referer     | 'a*'               | REFERER      | ab          | false
      StringEquals              | aws:Referer     | 'a'                | REFERER      |             | false
      StringEqualsIfExists      | aws:Referer     | 'a'                | REFERER      |             | true
      StringNotEquals           | aws:Referer     | ['a','b']          | REFERER      | b           | false
      StringNotEquals           | aws:Referer     | 'a'                | REFERER      |             | true
      StringEqualsIgnoreCase    | aws:Referer     | 'aB'               | REFERER      | Ab          | true
      StringLike                | aws:Referer     | 'a*c?'             | REFERER      | abccd       | true
      StringNotLike             | aws:Referer     | 'a*'               | REFERER      | ab          | false
      Null                      | aws:Referer     | true               | REFERER      |             | true
      Null                      | aws:Referer     | 'true'             | REFERER      | a           | false
      Bool                      | aws:SecureTransport | false          | SECURE_TRANSPORT | false   | true
      NumericLessThan           | s3:max-keys     | 10                 | MAX_KEYS     | 9           | true
      NumericLessThan           | s3:max-keys     | 10                 | MAX_KEYS     | 10          | false
      NumericGreaterThanEquals  | s3:max-keys     | '10.0'             | MAX_KEYS     | 10          | true
      DateLessThan              | aws:CurrentTime | '2030-01-01T01:00:00+01:00' | CURRENT_TIME | 2029-12-31T23:59:59Z | true
      DateGreaterThan           | aws:EpochTime   | '1970-01-02'       | EPOCH_TIME   | 86400       | false
      IpAddress                 | aws:SourceIp    | '192.0.2.0/25'     | SOURCE_IP    | 192.0.2.127 | true
      IpAddress                 | aws:SourceIp    | '192.0.2.0/25'     | SOURCE_IP    | 192.0.2.128 | false
      IpAddress                 | aws:SourceIp    | '2001:DB8::/32'    | SOURCE_IP    | 2001:db8:0:0:0:0:0:1 | true
      IpAddress                 | aws:SourceIp    | '::/0'             | SOURCE_IP    | 192.0.2.1   | false
      NotIpAddress              | aws:SourceIp    | ['::1','192.0.2.1'] | SOURCE_IP   | 0:0:0:0:0:0:0:1 | false
      """)
  void conditionsCompareAsAtAmazon(
      String operator,
      String name,
      String wanted,
      ConditionKey key,
      String value,
      boolean expected) {
    facts = new Facts(value == null ? Map.of() : Map.of(key, value), Map.of());
    assertThat(holds(S3Action.GET_OBJECT, "'%s':{'%s':%s}".formatted(operator, name, wanted)))
        .isEqualTo(expected);
  }

  @Test
  void tagsAreTestedOneByOneOrAsASet() {
    facts = new Facts(Map.of(), Map.of("a", "1", "b", "2"));
    existing = ObjectMetadata.NONE.withTags(Map.of("c/d", "3"));
    assertThat(
            holds(
                S3Action.PUT_OBJECT,
                "'StringEquals':{'s3:RequestObjectTag/a':'1','s3:ExistingObjectTag/c/d':'3'}"))
        .isTrue();
    assertThat(
            holds(
                S3Action.PUT_OBJECT,
                "'StringEquals':{'s3:RequestObjectTag/a':'1','s3:ExistingObjectTag/a':'1'}"))
        .isFalse();
    assertThat(
            holds(
                S3Action.PUT_OBJECT,
                "'ForAnyValue:StringEquals':{'s3:RequestObjectTagKeys':['a']}"))
        .isTrue();
    assertThat(
            holds(
                S3Action.PUT_OBJECT,
                "'ForAllValues:StringEquals':{'s3:RequestObjectTagKeys':['a']}"))
        .isFalse();
    assertThat(holds(S3Action.GET_OBJECT, "'StringEquals':{'s3:RequestObjectTag/a':'1'}"))
        .as("a read sets no tags")
        .isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      'IpAddress':{'aws:SourceIp':'10.0.0.0/8'}                   | false
      'StringEquals':{'aws:username':'KEY'}                       | false
      'IpAddress':{'aws:SourceIp':['10.0.0.0/8','0.0.0.0/1']}     | true
      'NotIpAddress':{'aws:SourceIp':'10.0.0.0/8'}                | true
      'StringEqualsIfExists':{'aws:username':'KEY'}               | true
      'ForAllValues:StringEquals':{'aws:username':'KEY'}          | true
      'StringEquals':{'aws:userid':'anonymous'}                   | true
      'Null':{'aws:username':true}                                | true
      'StringEquals':{'aws:Referer':'https://site.example'}       | true
      """)
  void policyIsPublicUnlessItConfinesItsCallers(String condition, boolean expected) {
    assertThat(rules(ALLOW_ALL + ",'Condition':{" + condition + "}").policy().isPublic())
        .isEqualTo(expected);
  }

  @Test
  void aclsGrantUntilTheyAreIgnored() {
    BucketAccess open = BucketAccess.of(CannedAcl.PUBLIC_READ_WRITE, Optional.empty());
    BucketAuthorizer rules = BucketAuthorizer.withoutDocuments(open);
    assertThat(
            Stream.of(S3Action.values())
                .filter(action -> allowed(rules, action, "key").contains(Requester.ANONYMOUS)))
        .containsExactlyInAnyOrder(
            S3Action.LIST_BUCKET,
            S3Action.LIST_BUCKET_VERSIONS,
            S3Action.LIST_BUCKET_MULTIPART_UPLOADS,
            S3Action.PUT_OBJECT,
            S3Action.DELETE_OBJECT,
            S3Action.ABORT_MULTIPART_UPLOAD);

    existing = ObjectMetadata.NONE.with(CannedAcl.AUTHENTICATED_READ);
    assertThat(allowed(rules, S3Action.GET_OBJECT, "key")).containsExactly(ROOT, WRITER, STRANGER);
    BucketAccess enforced =
        BucketAccess.of(
            CannedAcl.PRIVATE, Optional.of(BucketAccess.Ownership.BUCKET_OWNER_ENFORCED));
    assertThat(allowed(BucketAuthorizer.withoutDocuments(enforced), S3Action.GET_OBJECT, "key"))
        .containsExactly(ROOT, WRITER);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      'Allow'        | 'allow'                                       | Effect
      'Allow'        | 'Allow','Effect':'Deny'                       | each field once
      'Principal'    | 'NotPrincipal'                                | only with Deny
      'Principal'    | 'Principle'                                   | Principle
      '*'            | {'Service':'s3.amazonaws.com'}                | Service
      '*'            | {'AWS':'KEY*'}                                | KEY*
      '*'            | {'AWS':'arn:aws:iam::1:role/admin'}           | role/admin
      's3:*'         | 's3:GetObjects'                               | s3:GetObjects
      's3:*'         | []                                            | empty
      '@/*'          | 'arn:aws:s3:::other/*'                        | other/*
      '@/*'          | '@/${aws:SourceVpc}'                          | variables
      's3:*','Resource':['@','@/*'] | 's3:GetObject','Resource':'@'  | add arn:aws:s3:::bucket/*
      'Allow'        | 'Allow','Condition':{'Bool':{'aws:MultiFactorAuthPresent':true}} | MultiFactor
      'Allow'        | 'Allow','Condition':{'BinaryEquals':{'aws:Referer':'a'}} | BinaryEquals
      'Allow'        | 'Allow','Condition':{'IpAddress':{'aws:SourceIp':'10.0.0.0/33'}} | /33
      'Allow'        | 'Allow','Condition':{'IpAddress':{'aws:SourceIp':'localhost'}} | localhost
      'Allow'        | 'Allow','Condition':{'Bool':{}}               | has the form
      'Allow'        | 'Allow','Sid':[[[[[[[[1]]]]]]]]               | 8 levels
      """)
  void whatCannotBeEnforcedIsRefusedByName(String valid, String invalid, String message) {
    assertThatThrownBy(() -> rules(ALLOW_ALL.replace(valid, invalid)))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(message);
  }

  @Test
  void policyHasALimit() {
    assertThatThrownBy(() -> rules(ALLOW_ALL + " ".repeat(AccessPolicy.MAX_BYTES)))
        .hasMessageContaining("20480 bytes");
  }

  @Test
  void wildcardsMatchAsRegularExpressionsDo() {
    Random random = new Random(1);
    for (int round = 0; round < 20_000; round++) {
      String pattern = word(random, "ab*?");
      String text = word(random, "ab*");
      assertThat(WildcardPattern.parse(pattern, true, true).matches(text, ROOT))
          .as("%s on %s", pattern, text)
          .isEqualTo(text.matches(pattern.replace("?", ".").replace("*", ".*")));
    }
  }

  private static String word(Random random, String letters) {
    StringBuilder word = new StringBuilder();
    random
        .ints(random.nextInt(8), 0, letters.length())
        .forEach(index -> word.append(letters.charAt(index)));
    return word.toString();
  }

  private boolean holds(S3Action action, String condition) {
    return allowed(rules(ALLOW_ALL + ",'Condition':{" + condition + "}"), action, "key")
        .contains(Requester.ANONYMOUS);
  }

  private List<Requester> allowed(BucketAuthorizer rules, S3Action action, String key) {
    return EVERYONE.stream()
        .filter(
            who ->
                rules.decide(
                        new AccessRequest(
                            who,
                            action,
                            new ObjectName("bucket", key),
                            false,
                            () -> Optional.of(existing),
                            facts))
                    == Verdict.ALLOWED)
        .toList();
  }

  private static BucketAuthorizer rules(String... statements) {
    String policy =
        "{'Version':'2012-10-17','Statement':[{" + String.join("},{", statements) + "}]}";
    return new BucketAuthorizer(
        BucketAccess.PRIVATE,
        AccessPolicy.parse("bucket", policy.replace('\'', '"').replace("@", "arn:aws:s3:::bucket")),
        List.of());
  }
}
