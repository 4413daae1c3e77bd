package io.onefold.admin.json;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.EnumFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import io.onefold.core.manifest.NodeId;
import java.io.IOException;

/** The admin API's JSON: enums in lower case, ids as text, and no field for what is absent. */
public final class AdminJsonConventions {
  private AdminJsonConventions() {}

  /**
   * Returns a mapper for server and client. It ignores unknown fields, so that a client can read a
   * newer server's responses.
   */
  public static ObjectMapper mapper() {
    return JsonMapper.builder()
        .addModule(
            new SimpleModule()
                .addSerializer(NodeId.class, ToStringSerializer.instance)
                .addDeserializer(NodeId.class, new NodeIdReader()))
        .defaultPropertyInclusion(
            JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.NON_NULL))
        .enable(EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
        .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
        .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
        .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
        .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
        .build();
  }

  private static final class NodeIdReader extends JsonDeserializer<NodeId> {
    @Override
    public NodeId deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      String text = parser.getText();
      return NodeId.parse(text)
          .orElseThrow(() -> context.weirdStringException(text, NodeId.class, "not a node's id"));
    }
  }
}
