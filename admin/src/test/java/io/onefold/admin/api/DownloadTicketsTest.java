package io.onefold.admin.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class DownloadTicketsTest {
  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");

  @Test
  void aTicketWorksAtAnyProcessWithTheTokenUntilItExpires() {
    String query = process("sesame", NOW).sign("resource=photos%2Fcat.jpg");
    Instant end = NOW.plus(DownloadTickets.LIFETIME);

    assertThat(process("sesame", end.minusSeconds(1)).isValid(query)).isTrue();
    assertThat(process("sesame", end).isValid(query)).isFalse();
    assertThat(process("barley", NOW).isValid(query)).isFalse();
  }

  private static DownloadTickets process(String token, Instant now) {
    return new DownloadTickets(Optional.of(token), Clock.fixed(now, ZoneOffset.UTC));
  }
}
