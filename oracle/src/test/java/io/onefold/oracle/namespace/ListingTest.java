package io.onefold.oracle.namespace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class ListingTest {
  private static final List<String> LETTERS = List.of("a", "/", "/", "0", "\0", "\uffee", "😀");
  private static final Comparator<String> UTF8 =
      comparing(key -> key.getBytes(UTF_8), Arrays::compareUnsigned);

  @Property(seed = "1", tries = 300)
  void pagesOfAnySizeGiveEachKeyAndCommonPrefixOnceInOrder(@ForAll Random random) {
    NamespaceFixture catalog = new NamespaceFixture();
    List<String> keys = Stream.generate(() -> word(random, 1, 5)).limit(40).toList();
    keys.forEach(key -> catalog.put(key, "etag"));
    String prefix = word(random, 0, 2);
    String delimiter = word(random, 0, 3);
    String start = word(random, 0, 3);

    List<String> listed = new ArrayList<>();
    for (Optional<String> after = Optional.of(start); after.isPresent(); ) {
      ListingPage page =
          catalog.query(
              new ObjectQuery.ListObjects(
                  new ListingRange(
                      NamespaceFixture.BUCKET,
                      prefix,
                      delimiter,
                      after.get(),
                      1 + random.nextInt(4))));
      page.entries().forEach(entry -> listed.add(entry.key()));
      after = page.resumeAfter().map(ListingPage.Entry::key);
    }

    assertThat(listed)
        .isEqualTo(
            keys.stream()
                .filter(key -> key.startsWith(prefix))
                .map(
                    key -> {
                      int at = delimiter.isEmpty() ? -1 : key.indexOf(delimiter, prefix.length());
                      return at < 0 ? key : key.substring(0, at) + delimiter;
                    })
                .filter(entry -> UTF8.compare(entry, start) > 0)
                .distinct()
                .sorted(UTF8)
                .toList());
  }

  private static String word(Random random, int least, int bound) {
    return random
        .ints(random.nextInt(least, bound), 0, LETTERS.size())
        .mapToObj(LETTERS::get)
        .collect(joining());
  }
}
