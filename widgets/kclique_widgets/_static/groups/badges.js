// How a group is marked wherever it is named.

import { add, listen } from "../dom.js";
import { groupColour } from "../map/palette.js";

/** @type {(parent: HTMLElement, number: number) => HTMLElement} */
export function addBadge(parent, number) {
  const badge = add(parent, "span", "kc-badge", String(number));
  badge.style.setProperty("--kc-own", groupColour(number));
  return badge;
}

// Lets the map outline a group while the pointer or the focus is on `el`.
/** @type {(el: HTMLElement, map: Pointer, number: number) => void} */
export function pointsAtGroup(el, map, number) {
  const [enter, leave] = [() => map.pointAtGroup(number), () => map.pointAtGroup()];
  el.dataset.key = String(number);
  listen(el, {
    pointerenter: enter,
    pointerleave: leave,
    blur: leave,
    focus: () => el.matches(":focus-visible") && enter(),
  });
}
