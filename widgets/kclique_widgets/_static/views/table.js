// The view of `Table`.

import { add, addButton, listen } from "../dom.js";

/**
 * @typedef {object} Content
 * @property {string[]} [columns]
 * @property {string[][]} [rows]
 * @property {boolean[]} [marked]
 * @property {string} [footer]
 * @property {boolean} [sortable]
 * @property {[place: number, descending: boolean] | null} [sorted]
 * @property {boolean[]} [pages]
 * @property {number} [serial]
 */

/** @type {(el: HTMLElement, key: string, click: () => void) => void} */
function makeClickable(el, key, click) {
  [el.tabIndex, el.dataset.key] = [0, key];
  el.classList.add("kc-clickable");
  listen(el, { click, keydown: (event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), click()) });
}

/** @type {Render<{ content: Content }>} */
export function render({ model, el }) {
  function draw() {
    const { columns = [], rows = [], marked = [], footer, sortable, sorted, pages, serial } = model.get("content");
    /** @type {(action: string, value: number) => () => void} */
    const send = (action, value) => () => model.send({ action, value, serial });
    el.replaceChildren();
    const table = add(add(el, "div", "kc-table"), "table");
    const head = add(add(table, "thead"), "tr");
    columns.forEach((name, place) => {
      const cell = add(head, "th", "", name + (sorted?.[0] === place ? (sorted[1] ? " ↓" : " ↑") : ""));
      if (sortable) makeClickable(cell, name, send("sort", place));
    });
    const body = add(table, "tbody");
    rows.forEach((cells, place) => {
      const row = add(body, "tr", marked[place] ? "kc-marked" : "");
      makeClickable(row, cells[0], send("pick", place));
      for (const cell of cells) add(row, "td", "", cell);
    });
    const foot = add(el, "div", "kc-table-footer");
    add(foot, "span", "", footer);
    if (!pages?.some(Boolean)) return;
    ["‹ Previous", "Next ›"].forEach((text, side) => {
      addButton(foot, "kc-link", text, send("turn", side ? 1 : -1)).disabled = !pages[side];
    });
  }
  model.on("change:content", draw);
  draw();
}
