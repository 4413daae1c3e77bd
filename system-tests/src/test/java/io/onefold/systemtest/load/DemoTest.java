package io.onefold.systemtest.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.generate.DemoDataSet;
import io.onefold.loadgen.simulate.ChunkedDataSet;
import io.onefold.loadgen.simulate.DedupSimulation;
import io.onefold.loadgen.simulate.SavingsForecast;
import io.onefold.loadgen.simulate.SimulationMeasurementPoint;
import io.onefold.systemtest.harness.CommandResult;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DemoTest {
  @Test
  void aRealClusterSavesWhatTheSimulatorForecasts() throws IOException {
    JsonNode shown =
        new ObjectMapper()
            .readTree(CommandResult.ofCommand(Map.of(), "demo", "--nodes", "16", "--json").ok());
    ChunkedDataSet data =
        new ChunkedDataSet(new DemoDataSet(), Chunking.CDC, new ProgressCounter());
    SavingsForecast forecast = DedupSimulation.run(data, 16, 1, 1, stage -> {});
    assertThat(shown.get("data").asText()).isEqualTo("generated data");
    assertThat(shown.get("verifiedObjects").asLong()).isEqualTo(data.objects());
    assertThat(shown.at("/storedBytes/local").asLong()).isGreaterThan(2 * data.oneNodeBytes());
    // Earlier stages depend too much on where so few objects happen to fall.
    assertThat(shown.at("/storedBytes/similarity").asLong())
        .isCloseTo(
            forecast.stored(SimulationMeasurementPoint.SIMILARITY),
            within(data.logicalBytes() * 3 / 100));
  }
}
