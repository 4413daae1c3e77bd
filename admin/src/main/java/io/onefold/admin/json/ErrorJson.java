package io.onefold.admin.json;

/** The body of every error: what is wrong, and what to do. */
public record ErrorJson(String error) {}
