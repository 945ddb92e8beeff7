import assert from "node:assert/strict";
import { test } from "node:test";

import { attached, base64, PATH } from "./page.js";

import { mountIcicle } from "../../../widgets/kclique_widgets/_static/groups/icicle.js";
import { integers, readScene } from "../../../widgets/kclique_widgets/_static/map/scene.js";
import { finder } from "../../../widgets/kclique_widgets/_static/report/finder.js";
import { offlineModel } from "../../../widgets/kclique_widgets/_static/report/offline.js";

const node = (number, parent, size) => ({
  number,
  parent,
  size,
  title: `Nucleus ${number}`,
  about: `${size} vertices, level 1`,
});
const TREE = [node(9, 0, 900), node(8, 0, 40), node(2, 9, 500), node(1, 8, 30)];

function icicle() {
  const el = attached();
  const show = mountIcicle(el, () => {}, { pointAtGroup() {} });
  show(TREE, { chosen: 1, serial: 1 });
  const bars = () => [...el.querySelectorAll(".kc-bar")];
  return { show, bars, numbers: () => bars().map((bar) => Number(bar.dataset.key)) };
}

test("a bare number on a bar is always its name", () => {
  const texts = icicle()
    .bars()
    .map((bar) => bar.textContent);
  assert.deepEqual(texts, ["The whole network", "9: 900 vertices, level 1", "2: 500 vertices", "8", "1"]);
});

test("the icicle stays in a nucleus until the numbers change their meaning, or one outside is chosen", () => {
  for (const marks of [
    { chosen: 2, serial: 2 },
    { chosen: 8, serial: 1 },
  ]) {
    const { show, bars, numbers } = icicle();
    bars()[1].click();
    show(TREE, { chosen: 2, serial: 1 });
    assert.deepEqual(numbers(), [9, 2]);
    show(TREE, marks);
    assert.deepEqual(numbers(), [0, 9, 2, 8, 1]);
  }
});

test("a report finds a vertex by name or id, and a list with its misses", () => {
  const find = finder([readScene(PATH)]);
  const first = (query) => [find(query).suggestions[0]?.positions, find(query).note];
  assert.deepEqual(first("muller ann"), [[10], ""]);
  assert.deepEqual(first("231"), [[13], ""]);
  assert.deepEqual(first("3"), [[12], ""]);
  assert.deepEqual(first("1, 2, 3"), [[10, 11, 12], ""]);
  assert.deepEqual(first("Ann Müller; Zed; 2"), [[10, 11], "Not found: Zed."]);
  assert.deepEqual(first("zzz"), [undefined, ""]);
});

test("a report selects as the explorer does", () => {
  const model = offlineModel({
    listing: { rows: [{ number: 1, size: "2 vertices" }] },
    views: { 0: { scene: PATH, looks: { offered: [], columns: {} }, peeling: {} } },
    members: { 1: base64([10, 11]) },
    cards: { 1: { title: "Group 1" } },
  });
  const after = (action, value) => (model.send({ action, value }), [...integers(model.get("marks").selected)]);
  assert.deepEqual([model.get("card").title, model.get("marks").chosen], ["Group 1", 1]);
  assert.deepEqual(after("select", [13]), [3]);
  assert.deepEqual([model.get("card").blocks[0].facts, model.get("marks").chosen], [[["id", "231"]], null]);
  assert.deepEqual(after("addMembers", [1]), [0, 1, 3]);
  assert.deepEqual(after("add", [10]), [0, 1, 3]);
  assert.deepEqual(after("toggle", [10]), [1, 3]);
  assert.deepEqual(after("clear"), []);
  assert.deepEqual(after("undo"), [1, 3]);
});
