package io.onefold.gateway.admin.view;

/** The body of every error: what is wrong, and what to do. */
public record Problem(String error) {}
