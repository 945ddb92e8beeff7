// The tree of nuclei: each bar lies below the one that holds it. A click chooses a nucleus and gives it the full width.

const ICICLE_ROWS = 12;
const ICICLE_PIXELS = 168;

function mountIcicle(el, send, map) {
  let nodes, tree, root, chosen;

  function read() {
    nodes = new Map([[0, { number: 0, children: [], size: 0 }]]);
    for (const node of tree) {
      nodes.set(node.number, { ...node, children: [] });
      nodes.get(node.parent).children.push(nodes.get(node.number));
    }
    // Siblings may overlap, so a bar is at least as wide as those below it. The power keeps small ones visible.
    for (const node of [...nodes.values()].reverse()) {
      node.children.sort((a, b) => b.width - a.width);
      node.width = Math.max(
        node.size ** 0.7,
        node.children.reduce((sum, child) => sum + child.width, 0),
      );
      node.best = node.children.length ? Math.min(...node.children.map((child) => child.best)) : node.number;
      node.height = 1 + Math.max(0, ...node.children.map((child) => child.height));
    }
    if (!nodes.has(root)) root = 0;
  }

  function addBar(bars, node, row, left, width, rows) {
    const { number, size, level, children } = node;
    const about = number
      ? `Nucleus ${number}: ${size.toLocaleString("en")} vertices, level ${level}`
      : "The whole network";
    const short = children.length ? size.toLocaleString("en") : number;
    const texts = number ? [`${size.toLocaleString("en")} vertices, level ${level}`, String(short)] : [about];
    const bar = addButton(
      bars,
      "kc-bar",
      texts.find((text) => text.length < 32 * width),
      () => enter(node),
      about,
    );
    const cutOff = row + 1 === rows && children.length;
    Object.assign(bar, { ariaLabel: about, ariaCurrent: String(number === chosen) });
    bar.classList.toggle("kc-deeper", Boolean(cutOff));
    bar.style.cssText = `left: ${100 * left}%; width: ${100 * width}%; top: ${(100 * row) / rows}%; height: ${100 / rows}%`;
    if (number) bar.style.setProperty("--kc-own", groupColour(node.best)); // that of the tightest nucleus in it
    bar.classList.toggle("kc-innermost", !children.length);
    pointsAtGroup(bar, map, number);
    for (const child of cutOff ? [] : children) {
      addBar(bars, child, row + 1, left, (width * child.width) / node.width, rows);
      left += (width * child.width) / node.width;
    }
  }

  function enter({ number, children }) {
    if (children.length) root = number;
    send(number ? "reveal" : "overview", number);
    draw();
  }

  function draw() {
    el.replaceChildren();
    el.hidden = !tree.length;
    if (el.hidden) return;
    const top = nodes.get(root);
    const rows = Math.min(top.height, ICICLE_ROWS);
    const bars = add(el, "div", "kc-bars");
    bars.style.height = `${Math.min(18 * rows, ICICLE_PIXELS)}px`;
    addBar(bars, top, 0, 0, 1, rows);
    if (!root) return;
    addButton(el, "kc-link", "↑ Up one level", () => enter(nodes.get(top.parent)));
    addButton(el, "kc-link", "The whole tree", () => enter(nodes.get(0)));
  }

  return function show(newTree, newChosen) {
    [tree, chosen] = [newTree, newChosen];
    read();
    draw();
  };
}
