package io.onefold.cli.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.cli.harness.Outcome;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.data.Progress;
import io.onefold.loadgen.generate.Sample;
import io.onefold.loadgen.simulate.Corpus;
import io.onefold.loadgen.simulate.Forecast;
import io.onefold.loadgen.simulate.Simulation;
import io.onefold.loadgen.simulate.Stage;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DemoTest {
  @Test
  void aRealClusterSavesWhatTheSimulatorForecasts() throws IOException {
    JsonNode shown =
        new ObjectMapper()
            .readTree(Outcome.ofCommand(Map.of(), "demo", "--nodes", "16", "--json").ok());
    Corpus corpus = new Corpus(new Sample(), Chunking.CDC, new Progress());
    Forecast forecast = Simulation.run(corpus, 16, 1, 1, stage -> {});
    assertThat(shown.get("data").asText()).isEqualTo("generated data");
    assertThat(shown.get("verifiedObjects").asLong()).isEqualTo(corpus.objects());
    assertThat(shown.at("/storedBytes/local").asLong()).isGreaterThan(2 * corpus.oneNodeBytes());
    // Earlier stages depend too much on where so few objects happen to fall.
    assertThat(shown.at("/storedBytes/similarity").asLong())
        .isCloseTo(forecast.stored(Stage.SIMILARITY), within(corpus.logicalBytes() * 3 / 100));
  }
}
