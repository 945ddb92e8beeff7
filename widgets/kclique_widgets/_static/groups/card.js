// The right column: a card from cards.py about the chosen group, vertex or selection.

import { add, addButton, element, exact, listen } from "../dom.js";
import { addBadge, pointsAtGroup } from "./badges.js";

const FIRST_NAMES = 24;

/** @type {(parent: HTMLElement, set: VertexSet, send: Send, map: Pointer) => void} */
function addSet(parent, { caption = "", names, positions, total, all }, send, map) {
  const set = add(parent, "div", "kc-set");
  /** @type {(el: HTMLElement, which: number[]) => unknown} */
  const pointsAt = (el, which) =>
    listen(el, { pointerenter: () => map.pointAt(which), pointerleave: () => map.pointAt([]) });
  if (all) {
    const button = addButton(set, "kc-link kc-caption", caption, () => send("find", all), "Select these");
    pointsAt(button, all);
  }
  const chips = add(set, "div", "kc-chips");
  (function fill(count) {
    chips.replaceChildren();
    names.slice(0, count).forEach((name, place) => {
      const position = positions[place];
      const chip = addButton(chips, "kc-chip", name, (event) => send(event.shiftKey ? "toggle" : "find", [position]));
      pointsAt(chip, [position]);
    });
    const rest = `${exact(total - count)} more`;
    if (count < names.length) addButton(chips, "kc-link", rest, () => fill(names.length));
    else if (count < total) add(chips, "span", "kc-note", `and ${rest}`);
  })(Math.min(names.length, all ? FIRST_NAMES / 2 : FIRST_NAMES));
}

/** @type {(parent: HTMLElement, block: Block, send: Send, map: Pointer) => void} */
function addBlock(parent, { heading, text, facts, traits, links, sets, buttons }, send, map) {
  const block = add(parent, "section");
  if (heading) add(block, "p", "kc-heading", heading);
  for (const [name, value] of facts ?? [])
    add(block, "p", "kc-fact").append(element("span", "", name), element("b", "", value));
  for (const [name, value] of traits ?? [])
    add(block, "p", "kc-trait").append(element("b", "", name), element("span", "", value));
  for (const { number, text: name, detail } of links ?? []) {
    const link = addButton(block, "kc-group-link", "", () => send("reveal", number));
    addBadge(link, number).ariaHidden = "true";
    link.append(element("span", "", name), element("small", "", detail));
    pointsAtGroup(link, map, number);
  }
  for (const line of text ?? []) add(block, "p", heading ? "kc-note" : "", line);
  for (const set of sets ?? []) addSet(block, set, send, map);
  if (!buttons?.length) return;
  const row = add(block, "div", "kc-map-row");
  for (const [name, action, value] of buttons) addButton(row, "kc-small", name, () => send(action, value));
}

/** @type {(el: HTMLElement, card: Card, send: Send, map: Pointer) => void} */
export function showCard(el, { title, subtitle, number, badge, blocks = [], closes }, send, map) {
  const scrolled = el.dataset.title === title ? el.scrollTop : 0;
  el.dataset.title = title;
  if (el.matches(":hover")) map.pointAt([]); // what the pointer is on is about to go, without a word
  el.replaceChildren();
  if (!title) return;
  const head = add(el, "header");
  if (number) addBadge(head, number).ariaHidden = "true";
  const names = add(head, "div");
  add(names, "p", "kc-title", title);
  add(names, "p", "kc-note", subtitle);
  if (badge) add(head, "span", "kc-pill", badge);
  if (closes) addButton(head, "kc-link", "Clear", () => send("select", []), "Clear the selection");
  for (const block of blocks) addBlock(el, block, send, map);
  el.scrollTop = scrolled;
}
