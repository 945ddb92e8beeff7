// The Groups view: the list, the map and the card. `model` is the widget's, or the report's stand-in for it.

import { add, fileRequests, watchTheme } from "../dom.js";
import { patientClicks } from "../map/gestures.js";
import { mountMap } from "../map/map.js";
import { showCard } from "./card.js";
import { mountList } from "./list.js";

const PARTS = /** @type {const} */ (["listing", "scene", "looks", "peeling", "marks", "card"]);

// In a notebook, makes the view end where the window does when its cell starts at the top.
/** @type {(el: HTMLElement) => ResizeObserver} */
function fillTheWindow(el) {
  let watching = false;
  const observer = new ResizeObserver(() => {
    const [cell, scroller] = [el.closest(".jp-Cell"), el.closest(".jp-WindowedPanel-outer")];
    if (!cell || !scroller || !el.clientWidth) return;
    if (!watching) requestAnimationFrame(() => [cell, scroller].forEach((part) => observer.observe(part)));
    watching = true;
    const above = el.getBoundingClientRect().top - cell.getBoundingClientRect().top;
    requestAnimationFrame(() =>
      el.style.setProperty("--kc-room", `${Math.floor(scroller.clientHeight - above - 16)}px`),
    );
  });
  observer.observe(el);
  return observer;
}

/** @type {(el: HTMLElement, model: Model<AtlasData>) => () => void} */
export function mountAtlas(el, model) {
  el.classList.add("kc-atlas");
  const [left, middle, right] = ["kc-list", "kc-map", "kc-details"].map((style) => add(el, "div", `kc-card ${style}`));
  right.tabIndex = -1; // takes the focus when a button on the card leads to another card
  const requestFile = fileRequests(model);
  /** @type {Send} */
  const tell = (action, value = null) => {
    const message = { action, value, serial: model.get("marks").serial };
    if (action === "save") requestFile(message);
    else model.send(message);
  };
  const clicks = patientClicks(tell);
  const { send } = clicks;
  const map = mountMap(middle, clicks);
  const showList = mountList(left, send, map);
  /** @type {Card | undefined} */
  let card;
  let due = false;

  function show() {
    due = false;
    /** @type {AtlasData} */
    const data = /** @type {any} */ (Object.fromEntries(PARTS.map((name) => [name, model.get(name)])));
    showList(data.listing, data.marks);
    if (data.card !== card) showCard(right, data.card, send, map);
    card = data.card;
    map.show(data);
  }

  // One update changes several parts, which only make sense together.
  for (const name of PARTS) {
    model.on(`change:${name}`, () => {
      if (!due) queueMicrotask(show);
      due = true;
    });
  }
  const theming = watchTheme(() => ((card = undefined), show()));
  const filling = fillTheWindow(el);
  show();
  return () => (theming.disconnect(), filling.disconnect(), map.close());
}
