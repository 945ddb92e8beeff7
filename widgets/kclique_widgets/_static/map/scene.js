// A scene from Python as typed arrays, and the look of each of its vertices.

// Bytes come as a DataView from the kernel, and as base64 in a report.
function typed(Kind, bytes) {
  if (bytes === undefined) return undefined;
  if (typeof bytes === "string") return new Kind(Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0)).buffer);
  return new Kind(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.byteLength));
}

function readScene(data) {
  const scene = { ...data, xy: typed(Float32Array, data.xy), n: data.names.length };
  for (const name of ["positions", "home", "edges", "links", "shared"]) scene[name] = typed(Int32Array, data[name]);
  const { n, edges, home } = scene;
  const starts = new Int32Array(n + 1);
  for (const end of edges) starts[end + 1]++;
  for (let v = 0; v < n; v++) starts[v + 1] += starts[v];
  const [ends, free] = [new Int32Array(edges.length), starts.slice()];
  for (let at = 0; at < edges.length; at++) ends[free[edges[at]]++] = edges[at ^ 1];
  const degree = (v) => starts[v + 1] - starts[v];
  scene.neighbours = (v) => ends.subarray(starts[v], starts[v + 1]);
  scene.byImportance = Int32Array.from({ length: n }, (_, v) => v).sort(
    (u, v) => (home[v] >= 0) - (home[u] >= 0) || degree(v) - degree(u) || u - v,
  );
  return scene;
}

// The places in the scene of those of these positions in the graph that it draws.
function placesOf(scene, positions) {
  const wanted = new Set(positions);
  const places = [];
  scene.positions.forEach((position, v) => wanted.has(position) && places.push(v));
  return places;
}

function readColumn(column) {
  return column && { ...column, codes: typed(Int32Array, column.codes), scale: typed(Float32Array, column.scale) };
}

const [PLAIN, FAINT, DIMMED, GONE, GOING] = [0, 1, 2, 3, 4];

// `inks` are the colours and shapes in use, of which the first is for no value. `inkOf(code)` is a place in them.
function inksFor(column) {
  const { kinds, rest } = palette();
  const none = { colour: rest, shape: "circle" };
  if (column?.scale) {
    const steps = Array.from({ length: SCALE_STEPS }, (_, step) => scaleColour(step / (SCALE_STEPS - 1)));
    const inkOf = (code) => (code < 0 ? 0 : 1 + Math.round(column.scale[code] * (SCALE_STEPS - 1)));
    return { inks: [none, ...steps.map((colour) => ({ colour, shape: "circle" }))], inkOf };
  }
  const inks = [none, ...SHAPES.flatMap((shape) => kinds.map((colour) => ({ colour, shape })))];
  if (!column) return { inks, inkOf: (number) => (number ? 1 + ((number - 1) % kinds.length) : 0) };
  return { inks, inkOf: (code) => (code + 1 < inks.length ? code + 1 : 0) };
}

// How to draw each vertex and region. `lit` vertices dim the others, and `peel` is a round with everyone's own.
function dress(scene, { colour, size, label }, lit, peel) {
  const { n, home, regions } = scene;
  const { inks, inkOf } = inksFor(colour);
  const [ink, state, weight] = [new Uint8Array(n), new Uint8Array(n), new Float32Array(n).fill(1)];
  const isLit = new Set(lit);
  for (let v = 0; v < n; v++) {
    ink[v] = inkOf(colour ? colour.codes[v] : (regions[home[v]]?.number ?? 0));
    if (size) weight[v] = 0.45 + 1.15 * (size.scale[size.codes[v]] ?? 0);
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
  const text = (v) => {
    if (label === "group") return String(regions[home[v]]?.number ?? "");
    return label === "none" ? "" : label ? (label.texts[label.codes[v]] ?? "") : scene.names[v];
  };
  return { inks, ink, state, weight, regionColours, remaining, text, peeling: Boolean(peel), byGroup: !colour };
}
