// The row above the list: what it is sorted by, and the range of sizes.

import { add, listen } from "../dom.js";

/** @type {(el: HTMLElement, send: Send) => (arrangement?: Arrangement) => void} */
export function mountArranger(el, send) {
  const menu = Object.assign(add(el, "select"), { ariaLabel: "Sort the groups" });
  menu.title = "Closedness is the share of the members' links that stay inside the group";
  add(el, "span", "", "size");
  const boxes = [
    ["min", "Fewest members"],
    ["max", "Most members"],
  ].map(([placeholder, ariaLabel]) =>
    Object.assign(add(el, "input"), { placeholder, ariaLabel, inputMode: "numeric" }),
  );
  let shown = "";

  function change() {
    for (const box of boxes) box.setCustomValidity(/^\s*\d{0,9}\s*$/.test(box.value) ? "" : "Type a whole number.");
    if (!boxes.every((box) => box.reportValidity())) return;
    send("arrange", [menu.value || null, ...boxes.map((box) => (box.value.trim() ? Number(box.value) : null))]);
  }
  listen(el, { change });

  return function show(arrangement) {
    el.hidden = !arrangement;
    if (!arrangement || shown === (shown = JSON.stringify(arrangement))) return;
    const { sorts, sort, least, most } = arrangement;
    menu.replaceChildren();
    for (const [key, title] of sorts) add(menu, "option", "", `by ${title}`).value = key ?? "";
    menu.value = sorts.some(([key]) => key === sort) ? (sort ?? "") : "";
    [least, most].forEach((size, side) => {
      if (document.activeElement !== boxes[side]) boxes[side].value = String(size ?? "");
    });
  };
}
