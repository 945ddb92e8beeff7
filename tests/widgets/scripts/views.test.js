import assert from "node:assert/strict";
import { test } from "node:test";

import { attached, fakeModel, press, tick } from "./page.js";

import { add, addButton, fileName, fileRequests } from "../../../widgets/kclique_widgets/_static/dom.js";
import { connected } from "../../../widgets/kclique_widgets/_static/page/connection.js";
import { keepFocus } from "../../../widgets/kclique_widgets/_static/page/focus.js";
import { recall, remember } from "../../../widgets/kclique_widgets/_static/page/memory.js";
import { mountSearch } from "../../../widgets/kclique_widgets/_static/search.js";
import { render as renderPage } from "../../../widgets/kclique_widgets/_static/views/page.js";
import { render as renderPlayer } from "../../../widgets/kclique_widgets/_static/views/player.js";
import { render as renderThreshold } from "../../../widgets/kclique_widgets/_static/views/threshold.js";

test("the box for a weight cancels no key, and Enter sends it", () => {
  const [el, model] = [attached(), fakeModel({ bars: [["1", 5]], chosen: {}, curve: {} })];
  renderThreshold({ model, el });
  const field = Object.assign(el.querySelector("label input"), { value: "7" });
  assert.ok(["7", "Tab", "Backspace", "Enter"].every((key) => press(field, key)));
  assert.deepEqual(model.sent, [{ typed: "7" }]);
});

test("the player's buttons have words, and it stops at the ends and for a new subject", () => {
  const [el, model] = [attached(), fakeModel({ frame: 0, last: 5, serial: 1, milliseconds: 1e6 })];
  renderPlayer({ model, el });
  const [toggle, back, next] = el.querySelectorAll("button");
  const after = (act) => (act(), [toggle.textContent, model.get("frame")]);
  const seen = [back, next, toggle].map((button) => after(() => button.click()));
  assert.deepEqual([...seen, after(() => model.set("serial", 2))].flat(), [
    "Play",
    0,
    "Play",
    1,
    "Pause",
    2,
    "Play",
    2,
  ]);
});

test("two files asked for at once both arrive, and another view's does not", async () => {
  const [model, saved] = [fakeModel(), []];
  const request = fileRequests(model, (blob, name) => saved.push([name, blob]));
  request();
  request();
  for (const { id } of [...model.sent, { id: "theirs" }]) model.emit("msg:custom", { id }, [Buffer.from(id)]);
  for (const { id } of [...model.sent, { id: "theirs" }]) model.emit("msg:custom", { id, name: id }, []);
  const texts = await Promise.all(saved.map(async ([name, blob]) => [name, await blob.text()]));
  assert.deepEqual(
    texts,
    model.sent.map(({ id }) => [id, id]),
  );
});

test("a file's name keeps letters of any script, and no path", () => {
  assert.equal(fileName("../réseau", "map", false, "round 3"), "réseau-map-round-3");
});

test("cells pasted from a spreadsheet stay apart", () => {
  const el = attached();
  mountSearch(
    el,
    () => {},
    () => {},
  );
  const input = el.querySelector("input");
  input.dispatchEvent(Object.assign(new Event("paste"), { clipboardData: { getData: () => "Ann Lee\r\nBob\tCy\n" } }));
  assert.equal(input.value, "Ann Lee; Bob; Cy");
});

test("the focus follows a control that is drawn anew, or goes to the nearest, but never comes back from elsewhere", async () => {
  const root = attached();
  keepFocus(root);
  const [outside, row] = [add(document.body, "input"), add(root, "div")];
  const draw = async (...texts) => {
    row.replaceChildren();
    for (const text of texts) addButton(row, "", text, () => {});
    await tick();
    return document.activeElement;
  };
  await draw("a", "b");
  row.lastChild.focus();
  assert.equal(await draw("a", "b"), row.lastChild);
  assert.equal(await draw("c", "d"), row.firstChild);
  outside.focus();
  assert.equal(await draw("c", "d"), outside);
});

test("only another kernel is offered what was open", () => {
  const memory = { kernel: "old", name: "g.csv", recipe: {} };
  remember("cell", memory);
  assert.deepEqual([recall("cell", "new"), recall("cell", "old"), recall("other", "new")], [memory, null, null]);
});

test("a model that cannot be made to hear again makes the page say so", async () => {
  const root = attached();
  const [banner, page] = [add(root, "div"), fakeModel({ key: "", memory: {} })];
  const close = renderPage({ model: page, el: banner });
  page.emit("msg:custom", page.sent[0]);
  assert.ok(banner.hidden);
  const deaf = { comm: {}, _handle_comm_msg: () => Promise.reject(new Error("Failed to initialize model")) };
  const model = { ...fakeModel(), widget_manager: { get_model: async () => deaf } };
  assert.equal(await connected(() => "drawn")({ model, el: add(root, "div") }), "drawn");
  assert.deepEqual([banner.hidden, /lost its connection/.test(banner.textContent)], [false, true]);
  close();
});
