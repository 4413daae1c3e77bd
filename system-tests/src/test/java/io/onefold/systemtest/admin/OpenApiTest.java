package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.AccessKeyChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.namespace.AccessKey;
import io.onefold.systemtest.harness.HttpResult;
import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.Operation;
import io.swagger.v3.oas.models.media.Schema;
import io.swagger.v3.oas.models.parameters.Parameter;
import io.swagger.v3.oas.models.responses.ApiResponse;
import io.swagger.v3.parser.OpenAPIV3Parser;
import io.swagger.v3.parser.core.models.ParseOptions;
import io.swagger.v3.parser.core.models.SwaggerParseResult;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class OpenApiTest {
  private static final String JSON = "application/json";
  private static final String[] TOKEN = {"Authorization", "Bearer sesame"};

  private final FakeAdminServer admin = new FakeAdminServer("sesame");
  private final Map<String, Operation> operations = new LinkedHashMap<>();

  @BeforeEach
  void read() {
    ParseOptions options = new ParseOptions();
    options.setResolve(true);
    options.setResolveFully(true);
    SwaggerParseResult parsed =
        new OpenAPIV3Parser()
            .readContents(admin.http.get("/openapi.yaml").ok().text(), null, options);
    assertThat(parsed.getMessages()).isEmpty();
    OpenAPI api = parsed.getOpenAPI();
    api.getPaths()
        .forEach(
            (path, item) ->
                item.readOperationsMap()
                    .forEach(
                        (method, operation) -> operations.put(method + " " + path, operation)));
  }

  @AfterEach
  void stop() {
    admin.close();
  }

  @Test
  void describesExactlyTheRoutesThatAreServed() {
    assertThat(operations.keySet()).containsExactlyInAnyOrderElementsOf(admin.api.routes());
  }

  @Test
  void saysWhichRoutesNeedTheToken() {
    operations.forEach(
        (route, operation) ->
            assertThat(call(route, operation).status() == 401)
                .as(route)
                .isEqualTo(operation.getSecurity() == null));
  }

  @Test
  void everyExampleSucceedsAndIsAnsweredAsDescribed() {
    FakeCluster cluster = admin.cluster;
    cluster.change(
        new AccessKeyChange.CreateKey(
            new AccessKey("OFEXAMPLE", "secret", 0, Map.of("photos", AccessKey.Access.READ))));
    cluster.startRun(DedupRunRequest.defaultAt(Formats.NEWEST));
    cluster.endRun(WorkState.FAILED, "a node is away");
    Map.of(
            new JobSpec.Reclaim(),
            new JobResult.Reclaimed(1, 2, 3),
            new JobSpec.Scrub(),
            new JobResult.Scrubbed(
                3,
                2,
                1,
                List.of("a/b"),
                4,
                List.of(new NodeFailure(FakeCluster.NODE, "it is down"))),
            new JobSpec.Drain(FakeCluster.NODE),
            new JobResult.Drained(1, 2),
            new JobSpec.ApplyPolicy("photos"),
            new JobResult.PolicyApplied(1, 2),
            new JobSpec.Seal(),
            new JobResult.Sealed(1, 2),
            new JobSpec.Rebalance(),
            new JobResult.Rebalanced(1, 2, 3, 4, 5, true, List.of()),
            new JobSpec.Upgrade(),
            new JobResult.Upgraded(2),
            new JobSpec.AcceptRestore(),
            new JobResult.Accepted(1, List.of()))
        .forEach(
            (task, findings) -> {
              cluster.startJob(task);
              cluster.endJob(findings);
            });
    cluster.startJob(new JobSpec.Drain(new NodeId(1)));
    cluster.reportProgress(new JobProgress(1, 2, JobProgress.Unit.EXTENTS));
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> !admin.http.get("/api/v1/activity", TOKEN).json().isEmpty());

    operations.forEach(
        (route, operation) -> {
          HttpResult answer = call(route, operation, TOKEN).ok();
          ApiResponse described = operation.getResponses().get(Integer.toString(answer.status()));
          assertThat(described).as("%s answers %s", route, answer).isNotNull();
          if (answer.header("Content-Type").equals(JSON)) {
            assertFits(route, answer.json(), described.getContent().get(JSON).getSchema());
          }
        });
  }

  private HttpResult call(String route, Operation operation, String... headers) {
    String[] parts = route.split(" ", 2);
    for (Parameter parameter :
        Objects.requireNonNullElse(operation.getParameters(), List.<Parameter>of())) {
      parts[1] =
          parts[1].replace("{" + parameter.getName() + "}", String.valueOf(parameter.getExample()));
    }
    String body =
        operation.getRequestBody() == null
            ? ""
            : operation.getRequestBody().getContent().get(JSON).getExample().toString();
    return admin.http.send(parts[0], parts[1], body, headers);
  }

  /** Stricter than JSON Schema: a field that is not described fails. */
  private static void assertFits(String where, JsonNode value, Schema<?> schema) {
    assertThat(schema).as("the description of %s", where).isNotNull();
    String type =
        value.isIntegralNumber() ? "integer" : value.getNodeType().name().toLowerCase(Locale.ROOT);
    assertThat(type).as(where).isEqualTo(schema.getType());
    if (schema.getEnum() != null) {
      assertThat(value.asText()).as(where).isIn(schema.getEnum());
    } else if (value.isArray()) {
      value.forEach(element -> assertFits(where + "[]", element, schema.getItems()));
    } else if (value.isObject()) {
      assertThat(Objects.requireNonNullElse(schema.getRequired(), List.<String>of()))
          .as(where)
          .allMatch(value::has);
      value.forEachEntry(
          (name, field) -> assertFits(where + "." + name, field, schema.getProperties().get(name)));
    }
  }
}
