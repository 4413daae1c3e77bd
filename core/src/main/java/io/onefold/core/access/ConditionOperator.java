package io.onefold.core.access;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The comparisons that a condition can make, each with the name of its negation if it has one. */
enum ConditionOperator {
  STRING_EQUALS("StringEquals", "StringNotEquals"),
  STRING_EQUALS_IGNORE_CASE("StringEqualsIgnoreCase", "StringNotEqualsIgnoreCase"),
  STRING_LIKE("StringLike", "StringNotLike"),
  ARN_EQUALS("ArnEquals", "ArnNotEquals"),
  ARN_LIKE("ArnLike", "ArnNotLike"),
  NUMERIC_EQUALS("NumericEquals", "NumericNotEquals"),
  NUMERIC_LESS("NumericLessThan", ""),
  NUMERIC_AT_MOST("NumericLessThanEquals", ""),
  NUMERIC_GREATER("NumericGreaterThan", ""),
  NUMERIC_AT_LEAST("NumericGreaterThanEquals", ""),
  DATE_EQUALS("DateEquals", "DateNotEquals"),
  DATE_LESS("DateLessThan", ""),
  DATE_AT_MOST("DateLessThanEquals", ""),
  DATE_GREATER("DateGreaterThan", ""),
  DATE_AT_LEAST("DateGreaterThanEquals", ""),
  IP_ADDRESS("IpAddress", "NotIpAddress"),
  BOOL("Bool", ""),
  /** Compares as {@code BOOL} does, with whether the request lacks the key. */
  NULL("Null", "");

  private static final Pattern NUMBER = Pattern.compile("-?\\d{1,30}(\\.\\d{1,30})?");
  private static final Pattern EPOCH_SECONDS = Pattern.compile("\\d{1,12}");

  private final String title;
  private final String negatedTitle;

  ConditionOperator(String title, String negatedTitle) {
    this.title = title;
    this.negatedTitle = negatedTitle;
  }

  /** Finds an operator by its own name or its negation's. */
  static Optional<ConditionOperator> parse(String name) {
    return Stream.of(values())
        .filter(operator -> name.equals(operator.title) || operator.isNegatedIn(name))
        .findFirst();
  }

  boolean isNegatedIn(String name) {
    return !name.isEmpty() && name.equals(negatedTitle);
  }

  /** Returns the test of a request's value against one value of the policy. */
  BiPredicate<String, Requester> against(String wanted, boolean variables) {
    return switch (this) {
      case STRING_EQUALS -> WildcardPattern.parse(wanted, false, variables)::matches;
      case STRING_LIKE, ARN_EQUALS, ARN_LIKE ->
          WildcardPattern.parse(wanted, true, variables)::matches;
      case STRING_EQUALS_IGNORE_CASE -> ignoringCase(wanted, variables);
      case NUMERIC_EQUALS -> comparing(ConditionOperator::number, wanted, order -> order == 0);
      case NUMERIC_LESS -> comparing(ConditionOperator::number, wanted, order -> order < 0);
      case NUMERIC_AT_MOST -> comparing(ConditionOperator::number, wanted, order -> order <= 0);
      case NUMERIC_GREATER -> comparing(ConditionOperator::number, wanted, order -> order > 0);
      case NUMERIC_AT_LEAST -> comparing(ConditionOperator::number, wanted, order -> order >= 0);
      case DATE_EQUALS -> comparing(ConditionOperator::date, wanted, order -> order == 0);
      case DATE_LESS -> comparing(ConditionOperator::date, wanted, order -> order < 0);
      case DATE_AT_MOST -> comparing(ConditionOperator::date, wanted, order -> order <= 0);
      case DATE_GREATER -> comparing(ConditionOperator::date, wanted, order -> order > 0);
      case DATE_AT_LEAST -> comparing(ConditionOperator::date, wanted, order -> order >= 0);
      case BOOL, NULL -> comparing(ConditionOperator::bool, wanted, order -> order == 0);
      case IP_ADDRESS -> {
        AddressRange range = require(AddressRange::parse, wanted);
        yield (value, requester) -> AddressRange.parse(value).filter(range::contains).isPresent();
      }
    };
  }

  private static BiPredicate<String, Requester> ignoringCase(String wanted, boolean variables) {
    WildcardPattern pattern =
        WildcardPattern.parse(wanted.toLowerCase(Locale.ROOT), false, variables);
    return (value, requester) ->
        pattern.matches(
            value.toLowerCase(Locale.ROOT),
            new Requester(
                requester.kind(), requester.keyId().toLowerCase(Locale.ROOT), requester.buckets()));
  }

  private <T extends Comparable<T>> BiPredicate<String, Requester> comparing(
      Function<String, Optional<T>> parser, String wanted, IntPredicate order) {
    T bound = require(parser, wanted);
    return (value, requester) ->
        parser.apply(value).filter(parsed -> order.test(parsed.compareTo(bound))).isPresent();
  }

  private <T> T require(Function<String, Optional<T>> parser, String wanted) {
    return parser
        .apply(wanted)
        .orElseThrow(() -> PolicyJsonReader.invalid(title + " cannot compare with", wanted));
  }

  private static Optional<BigDecimal> number(String text) {
    return NUMBER.matcher(text).matches() ? Optional.of(new BigDecimal(text)) : Optional.empty();
  }

  private static Optional<Boolean> bool(String text) {
    return text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")
        ? Optional.of(Boolean.parseBoolean(text))
        : Optional.empty();
  }

  private static Optional<Instant> date(String text) {
    if (EPOCH_SECONDS.matcher(text).matches()) {
      return Optional.of(Instant.ofEpochSecond(Long.parseLong(text)));
    }
    try {
      return Optional.of(
          text.contains("T")
              ? OffsetDateTime.parse(text).toInstant()
              : LocalDate.parse(text).atStartOfDay().toInstant(ZoneOffset.UTC));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }
}
