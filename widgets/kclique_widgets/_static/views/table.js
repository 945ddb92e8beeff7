// The view of `Table`. Every cell arrives as text and is set as text.

function add(parent, tag, text = "", onclick = null) {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (onclick) {
    child.tabIndex = 0;
    child.classList.add("kc-clickable");
    child.onclick = onclick;
    child.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.stopPropagation(); // or the notebook starts editing its cell
      onclick();
    };
  }
  return child;
}

export default {
  render({ model, el }) {
    function draw() {
      const { columns = [], rows = [], marked = [], footer, sortable, sorted, pages, serial } = model.get("content");
      const send = (action, value) => () => model.send({ action, value, serial });
      el.replaceChildren();
      const box = add(el, "div");
      box.className = "kc-table";
      const table = add(box, "table");
      const head = add(add(table, "thead"), "tr");
      columns.forEach((name, place) => {
        const arrow = sorted?.[0] === place ? (sorted[1] ? " ↓" : " ↑") : "";
        add(head, "th", name + arrow, sortable && send("sort", place));
      });
      const body = add(table, "tbody");
      rows.forEach((cells, place) => {
        const row = add(body, "tr", "", send("pick", place));
        row.classList.toggle("kc-marked", Boolean(marked[place]));
        for (const cell of cells) add(row, "td", cell);
      });
      const foot = add(el, "div");
      foot.className = "kc-table-footer";
      add(foot, "span", footer);
      if (!pages?.some(Boolean)) return;
      ["‹ Previous", "Next ›"].forEach((text, side) => {
        const onclick = send("turn", side ? 1 : -1);
        Object.assign(add(foot, "button", text), { className: "kc-link", disabled: !pages[side], onclick });
      });
    }
    model.on("change:content", draw);
    draw();
  },
};
