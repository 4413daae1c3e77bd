package io.onefold.cli.input;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Each flag of this class is also a variable: {@code --admin-port} is {@code ONEFOLD_ADMIN_PORT}.
 * The flag wins when both are given.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface FlagsFromEnvironment {}
