// Builds elements. Strings always become text nodes, so no user's text is ever read as markup.

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) {
    made.className = className;
  }
  made.append(...children);
  return made;
}

/** Leaves unchanged text alone, so that a selection survives and a screen reader stays quiet. */
export function setText(target, text) {
  if (target.textContent !== text) {
    target.textContent = text;
  }
}

/** Likewise for a list of elements. */
export function setChildren(target, ...children) {
  const old = target.children;
  if (old.length !== children.length || children.some((child, i) => !child.isEqualNode(old[i]))) {
    target.replaceChildren(...children);
  }
}

/** Each column is {title, cell, number}, where cell(row) gives a list of nodes or strings. */
export function table(columns, rows) {
  const style = (column) => (column.number ? "number" : "");
  const heading = (column) => element("th", style(column), column.title);
  const line = (row) =>
    element("tr", "", ...columns.map((column) => element("td", style(column), ...column.cell(row))));
  return element(
    "table",
    "",
    element("thead", "", element("tr", "", ...columns.map(heading))),
    element("tbody", "", ...rows.map(line)),
  );
}

/** The content of a <dl>, from pairs of a term and its value. */
export function definitions(pairs) {
  return pairs.flatMap(([term, value]) => [element("dt", "", term), element("dd", "", value)]);
}

export function small(text) {
  return element("small", "", text);
}
