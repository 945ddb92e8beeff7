// A scene from Python as typed arrays, and the look of each of its vertices.

import { groupColour, palette, SCALE_STEPS, scaleColour, SHAPES } from "./palette.js";

/** @type {(bytes: Bytes) => ArrayBufferLike} */
function bufferOf(bytes) {
  if (typeof bytes === "string") return Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0)).buffer;
  return bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.byteLength);
}

/** @type {(bytes: Bytes) => Int32Array} */
export function integers(bytes) {
  return new Int32Array(bufferOf(bytes));
}

/** @type {(data: SceneData) => Scene} */
export function readScene(data) {
  const n = data.names.length;
  const [positions, home, edges, links, shared] = [data.positions, data.home, data.edges, data.links, data.shared].map(
    integers,
  );
  const starts = new Int32Array(n + 1);
  for (const end of edges) starts[end + 1]++;
  for (let v = 0; v < n; v++) starts[v + 1] += starts[v];
  const [ends, free] = [new Int32Array(edges.length), starts.slice()];
  for (let at = 0; at < edges.length; at++) ends[free[edges[at]]++] = edges[at ^ 1];
  /** @type {(v: number) => number} */
  const degree = (v) => starts[v + 1] - starts[v];
  return {
    ...data,
    ...{ n, positions, home, edges, links, shared },
    xy: new Float32Array(bufferOf(data.xy)),
    neighbours: (v) => ends.subarray(starts[v], starts[v + 1]),
    byImportance: Int32Array.from({ length: n }, (_, v) => v).sort(
      (u, v) => Number(home[v] >= 0) - Number(home[u] >= 0) || degree(v) - degree(u) || u - v,
    ),
  };
}

// The places in the scene of those of these positions in the graph that it draws.
/** @type {(scene: Scene, positions: number[]) => number[]} */
export function placesOf(scene, positions) {
  const wanted = new Set(positions);
  /** @type {number[]} */
  const places = [];
  scene.positions.forEach((position, v) => wanted.has(position) && places.push(v));
  return places;
}

/** @type {(column?: ColumnData) => Column | undefined} */
export function readColumn(column) {
  if (!column) return undefined;
  const scale = column.scale === undefined ? undefined : new Float32Array(bufferOf(column.scale));
  return { ...column, codes: integers(column.codes), scale };
}

export const PLAIN = 0;
export const FAINT = 1;
export const DIMMED = 2;
export const GONE = 3;
export const GOING = 4;

// `inks` are the colours and shapes in use, of which the first is for no value. `inkOf(code)` is a place in them.
/** @type {(column?: Column) => { inks: Ink[], inkOf(code: number): number }} */
function inksFor(column) {
  const { kinds, rest } = palette();
  const none = { colour: rest, shape: "circle" };
  const scale = column?.scale;
  if (scale) {
    const steps = Array.from({ length: SCALE_STEPS }, (_, step) => scaleColour(step / (SCALE_STEPS - 1)));
    /** @type {(code: number) => number} */
    const inkOf = (code) => (code < 0 ? 0 : 1 + Math.round(scale[code] * (SCALE_STEPS - 1)));
    return { inks: [none, ...steps.map((colour) => ({ colour, shape: "circle" }))], inkOf };
  }
  const inks = [none, ...SHAPES.flatMap((shape) => kinds.map((colour) => ({ colour, shape })))];
  if (!column) return { inks, inkOf: (number) => (number ? 1 + ((number - 1) % kinds.length) : 0) };
  return { inks, inkOf: (code) => (code + 1 < inks.length ? code + 1 : 0) };
}

// How to draw each vertex and region. `lit` vertices dim the others, and `peel` is a round with everyone's own.
/** @type {(scene: Scene, columns: Columns, lit: Numbers, peel?: Peel) => Look} */
export function dress(scene, { colour, size, label }, lit, peel) {
  const { n, home, regions } = scene;
  const { inks, inkOf } = inksFor(colour);
  const [ink, state, weight] = [new Uint8Array(n), new Uint8Array(n), new Float32Array(n).fill(1)];
  const isLit = new Set(lit);
  for (let v = 0; v < n; v++) {
    ink[v] = inkOf(colour ? colour.codes[v] : (regions[home[v]]?.number ?? 0));
    if (size) weight[v] = 0.45 + 1.15 * (size.scale?.[size.codes[v]] ?? 0);
    if (peel) state[v] = peel.rounds[v] < peel.round ? GONE : peel.rounds[v] === peel.round ? GOING : PLAIN;
    else if (isLit.size) state[v] = isLit.has(v) ? PLAIN : DIMMED;
    else state[v] = home[v] < 0 && regions.length ? FAINT : PLAIN;
  }
  const overview = scene.kind === "overview";
  const regionColours = regions.map(({ number }, place) => {
    if (!colour) return groupColour(number);
    return overview ? inks[inkOf(colour.codes[place])].colour : palette().rest;
  });
  const remaining = regions.map((_, place) => {
    if (!peel || !overview) return 1;
    const each = peel.rounds.length / regions.length;
    return peel.rounds.subarray(place * each, (place + 1) * each).filter((round) => round >= peel.round).length / each;
  });
  /** @type {(v: number) => string} */
  const text = (v) => {
    if (label === "group") return String(regions[home[v]]?.number ?? "");
    return label === "none" ? "" : label ? (label.texts[label.codes[v]] ?? "") : scene.names[v];
  };
  return { inks, ink, state, weight, regionColours, remaining, text, peeling: Boolean(peel), byGroup: !colour };
}
