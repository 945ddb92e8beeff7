// The tree of nuclei: each bar lies below the one that holds it. A click chooses a nucleus and gives it the full width.

import { add, addButton, exact, theme } from "../dom.js";
import { groupColour } from "../map/palette.js";
import { pointsAtGroup } from "./badges.js";

const ICICLE_ROWS = 12;
const ICICLE_PIXELS = 168;
const LETTERS_ACROSS = 36;

// `best` is the tightest nucleus in a branch, and `height` its number of rows.
/** @typedef {TreeNode & { children: Branch[], width: number, best: number, height: number }} Branch */

/** @type {(tree: TreeNode[]) => Record<number, Branch>} */
function readTree(tree) {
  const whole = { number: 0, parent: 0, size: 0, title: "The whole network", about: "" };
  /** @type {Branch[]} */
  const branches = [whole, ...tree].map((node) => ({ ...node, children: [], width: 0, best: node.number, height: 1 }));
  const byNumber = Object.fromEntries(branches.map((branch) => [branch.number, branch]));
  // Siblings may overlap, so a bar is at least as wide as those below it. The power keeps small ones visible.
  for (const branch of branches.reverse()) {
    const { children } = branch;
    children.sort((a, b) => b.width - a.width || a.best - b.best);
    const below = children.reduce((sum, child) => sum + child.width, 0);
    branch.width = Math.max(branch.size ** 0.7, below);
    branch.best = Math.min(branch.number, ...children.map((child) => child.best));
    branch.height += Math.max(0, ...children.map((child) => child.height));
    if (branch.number) byNumber[branch.parent].children.push(branch);
  }
  return byNumber;
}

// As much as fits this share of the width. A bare number is always the nucleus's own, as on the map and in the list.
/** @type {(node: TreeNode, width: number) => string} */
function barText({ number, size, title, about }, width) {
  const texts = number ? [`${number}: ${about}`, `${number}: ${exact(size)} vertices`, String(number)] : [title];
  return texts.find((text) => text.length < LETTERS_ACROSS * width) ?? "";
}

/** @type {(el: HTMLElement, send: Send, map: Pointer) => (tree: TreeNode[], marks: Pick<Marks, "chosen" | "serial">) => void} */
export function mountIcicle(el, send, map) {
  let branches = readTree([]);
  let root = 0;
  /** @type {Pick<Marks, "chosen" | "serial">} */
  let marks = { chosen: null, serial: -1 };
  let shown = "";

  /** @type {(bars: HTMLElement, branch: Branch, row: number, left: number, width: number, rows: number) => void} */
  function addBar(bars, branch, row, left, width, rows) {
    const { number, title, about, children } = branch;
    const name = about ? `${title}: ${about}` : title;
    const bar = addButton(bars, "kc-bar", barText(branch, width), () => enter(branch), name);
    const cutOff = row + 1 === rows && children.length > 0;
    Object.assign(bar, { ariaLabel: name, ariaCurrent: String(number === marks.chosen) });
    bar.classList.toggle("kc-deeper", cutOff);
    bar.style.cssText = `left: ${100 * left}%; width: ${100 * width}%; top: ${(100 * row) / rows}%; height: ${100 / rows}%`;
    if (number) bar.style.setProperty("--kc-own", groupColour(branch.best));
    bar.classList.toggle("kc-innermost", !children.length);
    pointsAtGroup(bar, map, number);
    for (const child of cutOff ? [] : children) {
      addBar(bars, child, row + 1, left, (width * child.width) / branch.width, rows);
      left += (width * child.width) / branch.width;
    }
  }

  /** @type {(branch: Branch) => void} */
  function enter({ number, children }) {
    if (children.length) root = number;
    send(number ? "reveal" : "overview", number);
    draw();
  }

  /** @type {(number: number) => boolean} */
  const isInView = (number) => number === root || (number > 0 && isInView(branches[number].parent));

  function draw() {
    el.replaceChildren();
    el.hidden = !branches[0].children.length;
    if (el.hidden) return;
    const top = branches[root];
    const rows = Math.min(top.height, ICICLE_ROWS);
    const bars = add(el, "div", "kc-bars");
    bars.style.height = `${Math.min(18 * rows, ICICLE_PIXELS)}px`;
    addBar(bars, top, 0, 0, 1, rows);
    if (!root) return;
    addButton(el, "kc-link", "↑ Up one level", () => enter(branches[top.parent]));
    addButton(el, "kc-link", "The whole tree", () => enter(branches[0]));
  }

  // Under a new `serial` the same numbers stand for other nuclei.
  return function show(tree, { chosen, serial }) {
    const wanted = JSON.stringify([tree, chosen, serial, theme()]);
    if (wanted === shown) return;
    branches = readTree(tree);
    const hasLeft = chosen && chosen !== marks.chosen && chosen in branches && !isInView(chosen);
    if (serial !== marks.serial || !(root in branches) || hasLeft) root = 0;
    [marks, shown] = [{ chosen, serial }, wanted];
    draw();
  };
}
