package io.onefold.cli.forecast;

/** Escapes text for HTML and SVG, in elements and in attributes with single quotes. */
final class HtmlEscaper {
  private HtmlEscaper() {}

  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("'", "&#39;");
  }
}
