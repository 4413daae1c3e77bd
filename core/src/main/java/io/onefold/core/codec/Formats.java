package io.onefold.core.codec;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/** The formats that this release knows, and which of them a value needs. */
public final class Formats {
  public static final int FIRST = 1;

  /** This release reads and writes every format up to this one. */
  public static final int NEWEST = 2;

  private static final ClassValue<int[]> OF_CONSTANTS =
      new ClassValue<>() {
        @Override
        protected int[] computeValue(Class<?> type) {
          return Stream.of(type.getEnumConstants())
              .mapToInt(constant -> introduced((Enum<?>) constant))
              .toArray();
        }
      };

  private Formats() {}

  /**
   * Throws unless this release knows the format. An oracle must stop at a change that names a later
   * one.
   */
  public static void requireKnown(int format) {
    if (format < FIRST || format > NEWEST) {
      throw new IllegalArgumentException("this release does not know format " + format);
    }
  }

  /** Refuses a request that needs a newer format than the cluster's. */
  public static void requireAllowed(int needed, int clusterFormat) {
    if (needed > clusterFormat) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "this needs format %d, and the cluster has format %d; run `onefold upgrade`"
              .formatted(needed, clusterFormat));
    }
  }

  /**
   * The format that a request needs, for a check against a cluster that has reached {@code
   * knownFormat}. The newest format allows everything, so there this returns {@link #FIRST} without
   * calling {@code needed}, which walks the whole request.
   */
  public static int neededUnlessNewest(int knownFormat, IntSupplier needed) {
    return knownFormat < NEWEST ? needed.getAsInt() : FIRST;
  }

  /** The oldest format that can express the value, by the {@link Since} marks on its parts. */
  public static int neededBy(Object value) {
    if (value instanceof Record) {
      return OriginalAndAddedFields.of(value.getClass()).formatNeededBy(value);
    } else if (value instanceof Enum<?> constant) {
      return OF_CONSTANTS.get(constant.getDeclaringClass())[constant.ordinal()];
    } else if (value instanceof Optional<?> optional) {
      return optional.map(Formats::neededBy).orElse(FIRST);
    } else if (value instanceof Map<?, ?> map) {
      return Math.max(neededBy(map.keySet()), neededBy(map.values()));
    }
    int needed = FIRST;
    if (value instanceof Collection<?> items) {
      for (Object item : items) {
        needed = Math.max(needed, neededBy(item));
      }
    }
    return needed;
  }

  private static int introduced(Enum<?> constant) {
    try {
      Since since =
          constant.getDeclaringClass().getField(constant.name()).getAnnotation(Since.class);
      return since == null ? FIRST : since.value();
    } catch (NoSuchFieldException e) {
      throw new IllegalArgumentException("no field for " + constant, e);
    }
  }
}
