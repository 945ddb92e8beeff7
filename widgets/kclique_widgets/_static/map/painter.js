// Paints a view.
// The network is the slow part, so it is a generator that pauses after every batch. The marks go on top each frame.

import { circleOf, inView, pointOf, radiusOf, screenX, screenY } from "./camera.js";
import { paintLabels } from "./labels.js";
import { palette } from "./palette.js";
import { DIMMED, FAINT, GOING, GONE, PLAIN } from "./scene.js";

const BATCH = 400;
const FEW_EDGES = 2500; // so few can be followed by eye, and are drawn across the discs
const MOST_MARKED_EDGES = 1500;

/** @type {(pen: Pen, view: View) => Generator<void>} */
export function* paintNetwork(pen, view) {
  const few = view.scene.edges.length / 2 <= FEW_EDGES;
  if (view.scene.kind === "overview") paintLinks(pen, view);
  if (!few) yield* paintEdges(pen, view, false);
  paintRegions(pen, view);
  if (few) yield* paintEdges(pen, view, false);
  yield* paintEdges(pen, view, true);
  yield* paintVertices(pen, view);
}

/** @type {(pen: Pen, view: View) => void} */
function paintLinks(pen, { scene, look, camera }) {
  const { links, regions } = scene;
  const most = links.reduce((high, count, at) => (at % 3 === 2 ? Math.max(high, count) : high), 1);
  for (let at = 0; at < links.length; at += 3) {
    if (!look.remaining[links[at]] || !look.remaining[links[at + 1]]) continue;
    const ends = [0, 1].flatMap((side) => circleOf(camera, regions[links[at + side]]).slice(0, 2));
    const share = Math.sqrt(links[at + 2] / most);
    pen.lines(ends, { stroke: palette().edge, width: 0.8 + 7 * share, alpha: 0.3 + 0.3 * share });
  }
}

/** @type {(pen: Pen, view: View) => void} */
export function paintRegions(pen, { scene, look, camera }) {
  const overview = scene.kind === "overview";
  scene.regions.forEach((region, place) => {
    const [x, y, radius] = circleOf(camera, region);
    const colour = look.regionColours[place];
    if (!inView(camera, x, y, radius)) return;
    pen.marks([x, y, radius], { fill: palette().paper, alpha: overview ? 1 : 0.85 });
    pen.marks([x, y, radius * Math.sqrt(look.remaining[place])], { fill: colour, alpha: overview ? 0.45 : 0.1 });
    pen.marks([x, y, radius], { stroke: colour, alpha: 0.75, name: "region" });
  });
}

// The edges inside the groups, or all the others. The more of them a colour has in view, the fainter it is.
/** @type {(pen: Pen, view: View, inside: boolean) => Generator<void>} */
function* paintEdges(pen, { scene, look, camera }, inside) {
  const { edges, home, xy } = scene;
  const { state } = look;
  /** @type {Map<number, { ends: number[], length: number }>} */
  const sets = new Map();
  for (let at = 0; at < edges.length; at += 2) {
    const [u, v] = [edges[at], edges[at + 1]];
    if ((home[u] >= 0 && home[u] === home[v]) !== inside || state[u] === GONE || state[v] === GONE) continue;
    const [x1, y1] = [screenX(camera, xy[2 * u]), screenY(camera, xy[2 * u + 1])];
    const [x2, y2] = [screenX(camera, xy[2 * v]), screenY(camera, xy[2 * v + 1])];
    if (Math.max(x1, x2) < 0 || Math.max(y1, y2) < 0) continue;
    if (Math.min(x1, x2) > camera.width || Math.min(y1, y2) > camera.height) continue;
    const dimmed = inside ? state[u] === DIMMED || state[v] === DIMMED : state[u] === DIMMED && state[v] === DIMMED;
    const key = 2 * (inside ? home[u] : -1) + Number(dimmed);
    let set = sets.get(key);
    if (!set) sets.set(key, (set = { ends: [], length: 0 }));
    set.ends.push(x1, y1, x2, y2);
    set.length += Math.min(Math.hypot(x2 - x1, y2 - y1), camera.width);
  }
  for (const [key, { ends, length }] of sets) {
    yield;
    const area = inside ? Math.PI * (scene.regions[key >> 1].radius * camera.scale) ** 2 : Infinity;
    const layers = (length * pen.hairline) / Math.min(area, camera.width * camera.height);
    if (inside && key & 1 && layers > 4) continue; // even the faintest lines would add up to a solid disc
    const width = edges.length / 2 <= FEW_EDGES ? 1 : pen.hairline;
    const strength = inside ? Math.min(0.55, 0.4 / layers) : Math.min(0.4, 0.075 / layers ** 0.8);
    const alpha = Math.max(strength * (key & 1 ? 0.35 : 1), 0.016); // anything fainter rounds to nothing
    const stroke = inside ? look.regionColours[key >> 1] : palette().edge;
    const style = { stroke, alpha, width };
    for (let at = 0; at < ends.length; at += 4 * BATCH) {
      pen.lines(ends.slice(at, at + 4 * BATCH), style);
      yield;
    }
  }
}

/** @type {(pen: Pen, view: View) => Generator<void>} */
function* paintVertices(pen, view) {
  const { scene, look, camera } = view;
  const { paper, ink, rest, mark } = palette();
  /** @type {Map<number, number[]>} */
  const sets = new Map();
  /** @type {(v: number) => number[]} */
  const spotOf = (v) => [...pointOf(scene, camera, v), radiusOf(view, v)];
  for (let v = 0; v < scene.n; v++) {
    const [x, y, radius] = spotOf(v);
    if (!inView(camera, x, y, 20)) continue;
    const key = look.state[v] * 256 + look.ink[v];
    if (!sets.has(key)) sets.set(key, []);
    sets
      .get(key)
      ?.push(x, y, look.state[v] === GONE ? radius / 2 : look.state[v] === GOING ? radius * 1.15 + 0.5 : radius);
  }
  for (const state of [GONE, DIMMED, FAINT, PLAIN, GOING]) {
    for (const [key, spots] of sets) {
      if (key >> 8 !== state) continue;
      const { colour, shape } = look.inks[key & 255];
      /** @type {Record<number, Style>} */
      const styles = {
        [PLAIN]: { fill: colour, shape, stroke: camera.scale > 12 ? paper : undefined, name: "vertex" },
        [FAINT]: { fill: colour, shape, alpha: look.byGroup ? 0.75 : 0.6, name: "vertex" },
        [DIMMED]: { fill: colour, shape, alpha: 0.3, name: "vertex" },
        [GONE]: { fill: rest, alpha: 0.35, name: "gone" },
        [GOING]: { fill: mark, shape: "diamond", name: "going" },
      };
      for (let at = 0; at < spots.length; at += 3 * BATCH) {
        pen.marks(spots.slice(at, at + 3 * BATCH), styles[state]);
        yield;
      }
    }
  }
  const shared = [...scene.shared].filter((v) => look.state[v] === PLAIN);
  if (camera.scale > 5) pen.marks(shared.flatMap(spotOf), { stroke: ink, width: Math.min(1.5, camera.scale / 12) });
}

// The chosen group, the selection, and whatever the pointer is on.
/** @type {(pen: Pen, view: View) => void} */
export function paintMarks(pen, view) {
  const { scene, look, camera, selected, pointed } = view;
  const { ink, mark } = palette();
  scene.regions.forEach((region, place) => {
    const stroke = region.number === pointed.group ? ink : look.regionColours[place];
    if ([view.chosen, pointed.group].includes(region.number))
      pen.marks(circleOf(camera, region), { stroke, width: 2.5 });
  });
  for (const [vertices, stroke, name] of /** @type {const} */ ([
    [selected, mark, "selected"],
    [pointed.vertices ?? [], ink, "pointed"],
  ])) {
    const among = new Set(vertices);
    const ends = [];
    for (const u of look.peeling ? [] : vertices) {
      if (ends.length > 4 * MOST_MARKED_EDGES) break;
      const others = scene.neighbours(u).filter((v) => among.size === 1 || (u < v && among.has(v)));
      for (const v of others.subarray(0, MOST_MARKED_EDGES))
        ends.push(...pointOf(scene, camera, u), ...pointOf(scene, camera, v));
    }
    const alpha = Math.max(0.12, Math.min(0.7, 8 / Math.sqrt(ends.length + 1)));
    if (ends.length && (among.size === 1 || ends.length <= 4 * MOST_MARKED_EDGES)) {
      pen.lines(ends, { stroke, alpha, width: ends.length > 400 ? pen.hairline : 1.2 });
    }
    const crowd = vertices.length > 30;
    const rings = [];
    for (const v of vertices) {
      const [x, y] = pointOf(scene, camera, v);
      if (inView(camera, x, y, 20))
        rings.push(x, y, vertices.length > 5000 ? 0.99 : radiusOf(view, v) + (crowd ? 0.8 : 2.5));
    }
    pen.marks(rings, { stroke, width: crowd ? 1.2 : 2, name });
  }
  paintLabels(pen, view);
}
