// Makes a long table one stop for Tab: it reaches the controls of one row, and the arrow keys choose the row.

const CONTROLS = "a, button, input";

/** Returns a function that focuses the name in the row at an index, or in the nearest row. */
export function arrowKeysChooseRow(table) {
  const rows = [...table.tBodies[0].rows];
  const controlsOf = (row) => [...row.querySelectorAll(CONTROLS)];
  const nearest = (index) => rows[Math.max(0, Math.min(rows.length - 1, index))];
  let current = rows[0];
  rows.slice(1).flatMap(controlsOf).forEach((each) => (each.tabIndex = -1));

  table.tBodies[0].addEventListener("focusin", ({ target }) => {
    controlsOf(current).forEach((each) => (each.tabIndex = -1));
    current = target.closest("tr");
    controlsOf(current).forEach((each) => (each.tabIndex = 0));
  });
  table.tBodies[0].addEventListener("keydown", (event) => {
    const at = rows.indexOf(current);
    const wanted = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: rows.length - 1 }[event.key];
    if (wanted !== undefined) {
      event.preventDefault();
      const row = nearest(wanted);
      (row.cells[event.target.closest("td").cellIndex].querySelector(CONTROLS) ?? controlsOf(row)[0]).focus();
    }
  });
  return (index) => nearest(index).querySelector("a, button").focus();
}
