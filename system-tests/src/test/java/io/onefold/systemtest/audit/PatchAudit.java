package io.onefold.systemtest.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Checks a catalog's bases and its rows about patches against its entries. It holds at every
 * moment.
 */
public record PatchAudit(KeyValueView catalog) {
  public void requireExact(List<ManifestEntry> entries) {
    CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
    List<ManifestEntry> patches =
        entries.stream().filter(entry -> entry.extent().patch().isPresent()).toList();
    Map<Fingerprint, List<ManifestEntry>> users = new LinkedHashMap<>();
    patches.forEach(
        entry ->
            entry
                .extent()
                .patch()
                .orElseThrow()
                .baseFingerprints()
                .forEach(base -> users.computeIfAbsent(base, key -> new ArrayList<>()).add(entry)));

    List<ManifestEntry> bases =
        rules.answer(catalog, new PatchQuery.Bases(List.copyOf(users.keySet())));
    assertThat(bases)
        .as("the bases that patches need")
        .hasSize(users.size())
        .allMatch(base -> base.extent().patch().isEmpty());
    assertThat(
            entries.stream()
                .filter(
                    entry ->
                        CatalogAudit.HEADERS.get(catalog, entry.manifest().name().key()).isEmpty()))
        .as("entries that no manifest's header covers")
        .containsExactlyInAnyOrderElementsOf(bases);
    users.forEach(
        (base, expected) ->
            assertThat(
                    rules
                        .answer(
                            catalog,
                            new PatchQuery.UsersOfBase(
                                base, ExtentPosition.START, expected.size() + 1))
                        .entries())
                .isEqualTo(expected));
    assertThat(rows('B')).as("bases").isEqualTo(users.size());
    assertThat(rows('D'))
        .as("users of bases")
        .isEqualTo(users.values().stream().mapToInt(List::size).sum());
    assertThat(rows('X')).as("the index of patches").isEqualTo(patches.size());
    assertThat(rules.answer(catalog, new PatchQuery.BasesToReview(Fingerprint.FIRST)))
        .allMatch(queued -> users.containsKey(queued.base()));
  }

  private int rows(char table) {
    return new Table<>(table, byte[].class).count(catalog, Integer.MAX_VALUE);
  }
}
