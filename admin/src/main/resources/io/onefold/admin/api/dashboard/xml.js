// Reads and writes the XML of S3.

/** XML 1.1 has references to control characters, which browsers refuse. */
const CONTROL_REFERENCE = /&#x(?:[0-8bcef]|1[0-9a-f]|fff[ef]);/g;

/** The document is inert, and nothing of it enters the page but its text. */
const policy = globalThis.trustedTypes?.createPolicy("s3-xml", { createHTML: (text) => text });

/** Returns the root element. Keys must be asked for URL-encoded, or their control characters are lost. */
export function parse(text) {
  const portable = text.replace(/^<\?xml[^>]*>\s*/, "").replace(CONTROL_REFERENCE, "\ufffd");
  return new DOMParser().parseFromString(policy?.createHTML(portable) ?? portable, "application/xml").documentElement;
}

/** Whether `parse` would lose a character. */
export function hasControls(text) {
  return text.search(CONTROL_REFERENCE) >= 0;
}

export function children(parent, name) {
  return [...parent.children].filter((child) => child.localName === name);
}

/** The text of the first match of a selector, or undefined. */
export function textOf(parent, selector) {
  return parent?.querySelector(selector)?.textContent;
}

/** Each property is an element: an array repeats it, an object nests, and undefined leaves it out. */
export function write(value) {
  if (typeof value !== "object") {
    return String(value).replace(/[&<>\p{Cc}\u2028]/gu, (character) => `&#${character.charCodeAt(0)};`);
  }
  return Object.entries(value)
    .flatMap(([name, content]) => [content ?? []].flat().map((each) => `<${name}>${write(each)}</${name}>`))
    .join("");
}

/** The inverse of `write` for an element's content. */
export function read(parent) {
  if (parent.children.length === 0) {
    return parent.textContent;
  }
  const value = {};
  for (const child of parent.children) {
    const name = child.localName;
    value[name] = name in value ? [value[name], read(child)].flat() : read(child);
  }
  return value;
}
