// The row above the map: what colour, size and label stand for, and the buttons.

const OWN_CHOICES = {
  colour: [["", "group"]],
  size: [["", "equal"]],
  label: [
    ["", "name"],
    ["group", "group"],
    ["none", "none"],
  ],
};

// `on` has channel(name, key), zoom(factor), fit() and save(format).
function mountToolbar(el, on) {
  const menus = {};
  for (const name of Object.keys(OWN_CHOICES)) {
    const title = name[0].toUpperCase() + name.slice(1);
    menus[name] = Object.assign(add(add(el, "label", "", title), "select"), { ariaLabel: `${title} by` });
    menus[name].onchange = () => on.channel(name, menus[name].value);
  }
  const tools = add(el, "span", "kc-tools");
  const box = addButton(tools, "kc-small", "Box", () => (box.ariaPressed = String(box.ariaPressed !== "true")));
  Object.assign(box, { ariaPressed: "false", title: "Drag a box to select. Holding Shift does the same." });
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
