// The left column: the kind of groups, the tree of nuclei if that is the kind, and the ranked list.

import { add, addButton, element, theme } from "../dom.js";
import { groupColour } from "../map/palette.js";
import { mountArranger } from "./arranger.js";
import { addBadge, pointsAtGroup } from "./badges.js";
import { mountIcicle } from "./icicle.js";

/** @type {(el: HTMLElement, send: Send, map: Pointer) => (listing: Listing, marks: Marks) => void} */
export function mountList(el, send, map) {
  const kinds = add(el, "div", "kc-kinds");
  const about = add(el, "p", "kc-note");
  const arranger = mountArranger(add(el, "div", "kc-arranger"), send);
  const icicle = mountIcicle(add(el, "div", "kc-icicle"), send, map);
  const list = add(el, "div", "kc-groups");
  /** @type {Listing | undefined} */
  let shown;
  /** @type {number | null} */
  let marked = null;
  let drawnIn = theme();

  /** @type {(row: Row) => void} */
  function addRow({ number, size, measure, cliques, common, strength, hint }) {
    const row = addButton(list, "kc-group", "", () => send("reveal", number), hint);
    row.style.setProperty("--kc-own", groupColour(number));
    row.style.setProperty("--kc-share", `${Math.max(2, 100 * strength)}%`);
    addBadge(row, number);
    const line = add(row, "span", "kc-line");
    add(line, "b", "", size);
    add(line, "small", "", measure);
    if (common) add(row, "span", "kc-common", common);
    add(row, "span", "kc-line").append(element("i"), element("small", "", cliques));
    pointsAtGroup(row, map, number);
  }

  /** @type {(listing: Listing) => void} */
  function draw(listing) {
    kinds.replaceChildren();
    for (const [kind, name, hint, pressed] of listing.kinds ?? []) {
      addButton(kinds, "kc-small", name, () => send("kind", kind), hint).ariaPressed = String(pressed);
    }
    arranger(listing.arrangement);
    about.textContent = listing.about ?? "";
    const scrolled = list.scrollTop;
    list.replaceChildren();
    list.classList.toggle("kc-stale", Boolean(listing.stale));
    (listing.rows ?? []).forEach(addRow);
    const foot = add(list, "p", "kc-note kc-list-foot", listing.status || listing.counted);
    if (listing.more) addButton(foot, "kc-link", "Show more", () => send("more"));
    list.scrollTop = scrolled;
  }

  return function show(listing, marks) {
    const { chosen } = marks;
    if (listing !== shown || theme() !== drawnIn) draw(listing);
    [shown, drawnIn] = [listing, theme()];
    icicle(listing.tree ?? [], marks);
    for (const row of /** @type {NodeListOf<HTMLElement>} */ (list.querySelectorAll(".kc-group"))) {
      row.ariaCurrent = String(Number(row.dataset.key) === chosen);
      if (row.ariaCurrent === "false" || chosen === marked) continue;
      // Unlike scrollIntoView, this leaves the notebook where it is.
      const top = row.offsetTop - list.offsetTop;
      list.scrollTop = Math.max(Math.min(list.scrollTop, top), top + row.offsetHeight - list.clientHeight);
    }
    marked = chosen;
  };
}
