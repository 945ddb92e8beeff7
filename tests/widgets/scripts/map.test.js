import assert from "node:assert/strict";
import { test } from "node:test";

import { base64, PATH } from "./page.js";

import { framing, hitAt, inView, pointOf, zoomed } from "../../../widgets/kclique_widgets/_static/map/camera.js";
import { patientClicks } from "../../../widgets/kclique_widgets/_static/map/gestures.js";
import { legendEntries } from "../../../widgets/kclique_widgets/_static/map/legend.js";
import { svgPen } from "../../../widgets/kclique_widgets/_static/map/pens.js";
import {
  DIMMED,
  dress,
  GOING,
  GONE,
  placesOf,
  PLAIN,
  readColumn,
  readScene,
} from "../../../widgets/kclique_widgets/_static/map/scene.js";

const scene = readScene(PATH);
const camera = framing({ x: 0, y: 0, scale: 1, width: 400, height: 300 }, scene, [0, 1, 2, 3], scene.regions, 20);

test("a scene knows its neighbours, and ranks members before the rest", () => {
  assert.deepEqual([...scene.neighbours(2)], [1, 3]);
  assert.deepEqual([...scene.byImportance], [1, 0, 2, 3]);
  assert.deepEqual(placesOf(scene, [13, 99, 10]), [0, 3]);
});

test("a framing shows every vertex, and zooming keeps the point under the pointer", () => {
  assert.ok([0, 1, 2, 3].every((v) => inView(camera, ...pointOf(scene, camera, v), -20)));
  const [x, y] = pointOf(scene, camera, 2);
  assert.ok(Math.abs(pointOf(scene, zoomed(camera, 3 * camera.scale, x, y), 2)[0] - x) < 1e-9);
});

test("a pixel is a vertex, else a disc, else nothing", () => {
  const view = { scene, camera, look: dress(scene, {}, []) };
  const [x, y] = pointOf(scene, camera, 1);
  const hits = [0, 30, 120].map((below) => hitAt(view, x, y + below));
  assert.deepEqual(hits, [{ vertex: 1 }, { region: 0 }, undefined]);
});

test("a lit group dims the others, and a round says who is gone and who goes", () => {
  assert.deepEqual([...dress(scene, {}, [0, 1]).state], [PLAIN, PLAIN, DIMMED, DIMMED]);
  const peel = { round: 2, rounds: Int32Array.of(3, 3, 2, 1) };
  assert.deepEqual([...dress(scene, {}, [0], peel).state], [PLAIN, PLAIN, GOING, GONE]);
});

test("the legend has the categories in use, and the vertices without one", () => {
  const columns = { colour: readColumn({ title: "team", texts: ["a", "b", "c"], codes: base64([0, 2, 0, -1]) }) };
  const texts = legendEntries({ scene, look: dress(scene, columns, []) }, columns).map(({ text }) => text);
  assert.deepEqual(texts, ["team:", "a", "c", "no value"]);
});

test("an SVG has no stroke faint enough to round wrongly, and keeps names as text", async () => {
  globalThis.XMLSerializer = document.defaultView.XMLSerializer;
  const [pen, style] = [svgPen(10, 10), { stroke: "#e69f00", alpha: 0.016 }];
  pen.lines([0, 0, 5, 5], style);
  pen.lines([1, 0, 5, 5], style);
  pen.text("<script>\0", 0, 0, { size: 11 });
  const svg = await pen.blob().text();
  assert.deepEqual(svg.match(/ (stroke-)?opacity="[^"]*"/g), [' opacity="0.35"', ' stroke-opacity="0.12"']);
  assert.ok(svg.includes("&lt;script&gt;\ufffd"));
});

test("the first click of a double click is held back or undone, and no other is lost or overtaken", () => {
  const sent = [];
  const clicks = patientClicks((action) => sent.push(action));
  clicks.click(true, "clear");
  clicks.retract();
  assert.deepEqual(sent, []);
  clicks.click(false, "select");
  clicks.retract();
  clicks.click(true, "choose");
  clicks.send("kind");
  clicks.click(false, undefined);
  clicks.retract();
  assert.deepEqual(sent, ["select", "undo", "choose", "kind"]);
});
