package io.onefold.core.codec;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The number that stands for a record or an enum in messages between actors. A new type takes any
 * unused number from 100 to 2,097,149. Never change or reuse one.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface MessageId {
  int value();
}
