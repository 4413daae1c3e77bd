package io.onefold.core.codec;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a record, a record's field or an enum constant that format 1 lacks. It may be stored or
 * sent only once the cluster has the given format; see {@link Formats#neededBy}.
 *
 * <p>Added fields come last in their record. Bytes from before a field was added decode with its
 * default, and a record whose added fields all have their defaults encodes to the old bytes. The
 * record's constructor must accept those defaults beside any valid original fields.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.RECORD_COMPONENT, ElementType.FIELD})
public @interface Since {
  /** The format that introduced it. */
  int value();

  /**
   * The default of an added number, boolean or enum, as it is encoded. Any other field's default is
   * empty, or made of zeros.
   */
  long byDefault() default 0;
}
