// The row above the map: what colour, size and label stand for, and the buttons.

import { add, addButton, listen } from "../dom.js";

/** @type {Record<string, [key: string, title: string][]>} */
const OWN_CHOICES = {
  colour: [["", "group"]],
  size: [["", "equal"]],
  label: [
    ["", "name"],
    ["group", "group"],
    ["none", "none"],
  ],
};

/** @type {(el: HTMLElement, on: Tools) => { boxing(): boolean, show(offered: Offered, channels: Record<string, string>, overview: boolean): void }} */
export function mountToolbar(el, on) {
  /** @type {Record<string, HTMLSelectElement>} */
  const menus = {};
  for (const name of Object.keys(OWN_CHOICES)) {
    const title = name[0].toUpperCase() + name.slice(1);
    menus[name] = Object.assign(add(add(el, "label", "", title), "select"), { ariaLabel: `${title} by` });
    listen(menus[name], { change: () => on.channel(name, menus[name].value) });
  }
  const tools = add(el, "span", "kc-tools");
  const box = addButton(tools, "kc-small", "Box", () => (box.ariaPressed = String(box.ariaPressed !== "true")));
  Object.assign(box, {
    ariaPressed: "false",
    title: "Drag a box to select. With Shift held, a box adds to the selection.",
  });
  addButton(tools, "kc-small", "−", () => on.zoom(1 / 1.6), "Zoom out").ariaLabel = "Zoom out";
  addButton(tools, "kc-small", "+", () => on.zoom(1.6), "Zoom in, or use the wheel").ariaLabel = "Zoom in";
  addButton(tools, "kc-small", "Fit", on.fit, "Show everything");
  for (const format of ["PNG", "SVG"]) {
    addButton(tools, "kc-link", format, () => on.save(format.toLowerCase()), `Save the map as ${format}`);
  }
  return {
    boxing: () => box.ariaPressed === "true",
    show(offered, channels, overview) {
      for (const [name, menu] of Object.entries(menus)) {
        const choices = [...OWN_CHOICES[name], ...offered.filter(([, , isAmount]) => isAmount || name !== "size")];
        if (menu.dataset.choices !== (menu.dataset.choices = JSON.stringify(choices))) {
          menu.replaceChildren(...choices.map(([key, title]) => new Option(title, key)));
        }
        menu.value = choices.some(([key]) => key === channels[name]) ? channels[name] : "";
      }
      menus.size.disabled = overview;
    },
  };
}
