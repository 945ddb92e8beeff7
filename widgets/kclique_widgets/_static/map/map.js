// The map: holds the view, and joins the toolbar, the surface, the gestures, the player and the legend.

import { add, addButton, clipped, element, fileName, watchTheme } from "../dom.js";
import { between, circleOf, framing, hitAt, inView, pointOf, zoomed } from "./camera.js";
import { listenForGestures } from "./gestures.js";
import { LONGEST_LABEL, ROOM_FOR_NAMES } from "./labels.js";
import { legendEntries, savePicture, showLegend } from "./legend.js";
import { mountPlayer } from "./player.js";
import { dress, GONE, integers, placesOf, readColumn, readScene } from "./scene.js";
import { mountSurface } from "./surface.js";
import { mountToolbar } from "./toolbar.js";

const FLIGHT_MILLISECONDS = 280;
const FIT_MARGIN = 22;

/** @type {(el: HTMLElement, clicks: ReturnType<typeof import("./gestures.js").patientClicks>) => Pointer & { show(data: AtlasData): void, close(): void }} */
export function mountMap(el, clicks) {
  const { send } = clicks;
  const [bar, stage, foot] = ["kc-map-row kc-map-bar", "kc-stage", "kc-map-foot"].map((style) => add(el, "div", style));
  const canvas = Object.assign(add(stage, "canvas"), { tabIndex: 0, role: "img", ariaLabel: "Map of the network" });
  const [notice, band, tip] = ["kc-notice", "kc-band", "kc-tip"].map((style) => add(stage, "div", style));
  const player = mountPlayer(add(foot, "div", "kc-peeler"), () => restyle());
  const legend = add(foot, "div", "kc-legend");
  band.hidden = tip.hidden = true;

  let camera = { x: 0, y: 0, scale: 1, width: 0, height: 0 };
  /** @type {AtlasData} */
  let data;
  /** @type {Columns} */
  let columns = {};
  /** @type {Pointed} */
  let pointed = {};
  /** @type {number[]} */
  let selected = [];
  /** @type {Map<number, Row>} */
  let rows = new Map();
  /** @type {Scene | undefined} */
  let scene;
  /** @type {Look | undefined} */
  let look;
  /** @type {Marks["front"] | undefined} */
  let toReveal;
  let [flight, fitted] = [0, true];

  /** @type {View["captions"]} */
  const captions = (number, place) => {
    const { label } = columns;
    if (scene?.kind === "overview" && typeof label === "object")
      return clipped(label.texts[label.codes[place]] ?? "", LONGEST_LABEL);
    return label === "none" ? "" : rows.get(number)?.caption;
  };
  /** @type {() => View | undefined} */
  const current = () =>
    scene && look && camera.width
      ? { scene, look, camera, selected, pointed, captions, chosen: data.marks.chosen }
      : undefined;
  const surface = mountSurface(
    canvas,
    current,
    (complete) => (stage.ariaBusy = String(!complete || data.marks.waiting)),
  );
  const whole = () =>
    scene ? framing(camera, scene, scene.byImportance, scene.regions, FIT_MARGIN + (scene.note ? 14 : 0)) : camera;

  /** @type {(to: Camera) => void} */
  function move(to) {
    cancelAnimationFrame(flight);
    [camera, fitted] = [to, false];
    surface.moved();
  }

  /** @type {(to: Camera) => void} */
  function flyTo(to) {
    const [from, started] = [camera, performance.now()];
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    (function step() {
      const share = still ? 1 : Math.min(1, (performance.now() - started) / FLIGHT_MILLISECONDS);
      move({ ...between(from, to, share * (2 - share)), width: camera.width, height: camera.height });
      if (share < 1) flight = requestAnimationFrame(step);
    })();
  }

  // Brings what was chosen elsewhere into view, unless it can be read where it is.
  function reveal() {
    const { scene } = current() ?? {};
    if (!toReveal || !scene || (data.marks.waiting && data.marks.note)) return; // a new drawing is on its way
    const regions = toReveal === "group" ? scene.regions.filter(({ number }) => number === data.marks.chosen) : [];
    const lit = [...integers(data.marks.lit)];
    const vertices = toReveal === "group" ? lit : selected;
    toReveal = undefined;
    if (!regions.length && !vertices.length) return;
    const close = framing(camera, scene, vertices, regions, 50);
    const visible = [
      ...vertices.map((v) => pointOf(scene, camera, v)),
      ...regions.map((each) => circleOf(camera, each)),
    ];
    const scale = Math.max(whole().scale, Math.min(close.scale, 30));
    if (camera.scale < Math.min(scale * 0.6, ROOM_FOR_NAMES) || !visible.every(([x, y]) => inView(camera, x, y))) {
      flyTo({ ...close, scale });
    }
  }

  function point(what = {}) {
    pointed = what;
    surface.refresh();
  }

  /** @type {(scene: Scene, hit: Hit) => (string | undefined)[]} */
  function describe(scene, hit) {
    if ("region" in hit) {
      const { number } = scene.regions[hit.region];
      const { size, measure, common } = rows.get(number) ?? {};
      return [`${scene.noun} ${number}`, size && `${size}, ${measure}`, common];
    }
    const region = scene.regions[scene.home[hit.vertex]];
    const shown = [columns.colour, columns.size, columns.label].filter((column) => typeof column === "object");
    const values = shown.map(({ title, texts, codes }) => `${title}: ${texts[codes[hit.vertex]] ?? "no value"}`);
    return [scene.names[hit.vertex], region && `${scene.noun} ${region.number}`, ...new Set(values)];
  }

  /** @type {Gestures & Tools} */
  const on = {
    channel: (name, key) => send("channel", [name, key]),
    save(format) {
      const view = current();
      if (!view) return;
      const [group, round] = [data.marks.litFor[0], player.round()?.round];
      const subject = group ? `${view.scene.noun.toLowerCase()} ${group}` : selected.length > 0 && "selection";
      const name = fileName(data.marks.picture, "map", subject, round && `round ${round}`);
      savePicture(format, view, legendEntries(view, columns), name);
    },
    pan: (dx, dy) => move({ ...camera, x: camera.x - dx / camera.scale, y: camera.y - dy / camera.scale }),
    escape: () => send("select", []),
    fit() {
      if (!current()) return;
      move(whole());
      fitted = true;
    },
    zoom(factor, x = camera.width / 2, y = camera.height / 2) {
      if (!scene || !current()) return;
      const scale = Math.max(whole().scale / 2, Math.min(camera.scale * factor, 120 / Math.min(scene.spacing, 1)));
      tip.hidden = true;
      move(zoomed(camera, scale, x, y));
    },
    hover(x = NaN, y = NaN) {
      const view = current();
      const hit = view && !isNaN(x) && hitAt(view, x, y);
      const now = !hit
        ? {}
        : "vertex" in hit
          ? { vertices: [hit.vertex] }
          : { group: view.scene.regions[hit.region].number };
      if (JSON.stringify(now) !== JSON.stringify(pointed)) point(now);
      canvas.style.cursor = hit ? "pointer" : toolbar.boxing() ? "crosshair" : "";
      tip.hidden = !hit;
      if (!hit) return;
      tip.replaceChildren(
        ...describe(view.scene, hit)
          .filter(Boolean)
          .map((line) => element("p", "", line)),
      );
      tip.style.left = `${Math.max(0, Math.min(x + 14, camera.width - tip.offsetWidth - 4))}px`;
      tip.style.top = `${y + 18 + tip.offsetHeight > camera.height ? y - tip.offsetHeight - 10 : y + 18}px`;
    },
    click(x, y, adding) {
      const view = current();
      if (!view) return;
      const [hit, wait] = [hitAt(view, x, y), !adding && (selected.length > 0 || data.marks.litFor[0] !== null)];
      if (!hit) clicks.click(wait, adding ? undefined : "clear");
      else if ("vertex" in hit) clicks.click(wait, adding ? "toggle" : "select", [view.scene.positions[hit.vertex]]);
      else clicks.click(wait || view.scene.kind === "overview", "choose", view.scene.regions[hit.region].number);
    },
    doubleClick(x, y) {
      clicks.retract();
      on.zoom(2, x, y);
    },
    box([left, top, right, bottom], adding) {
      const { scene, look } = current() ?? {};
      if (!scene || !look) return;
      /** @type {(point: number[]) => boolean} */
      const inside = ([x, y]) => x >= left && x <= right && y >= top && y <= bottom;
      if (scene.kind === "overview") {
        const numbers = scene.regions.filter((each) => inside(circleOf(camera, each))).map(({ number }) => number);
        return send(adding ? "addMembers" : "members", numbers);
      }
      const boxed = scene.positions.filter((_, v) => look.state[v] !== GONE && inside(pointOf(scene, camera, v)));
      send(adding ? "add" : "select", [...boxed]);
    },
  };
  const toolbar = mountToolbar(bar, on);
  listenForGestures(canvas, band, toolbar.boxing, on);

  function restyle() {
    if (!scene) return;
    const standsOut = scene.kind === "part" && scene.regions.some(({ number }) => number === data.marks.chosen);
    look = dress(scene, columns, standsOut ? [] : integers(data.marks.lit), player.round());
    /** @type {(code: number) => Numbers} */
    const having = (code) => scene?.byImportance.filter((v) => columns.colour?.codes[v] === code) ?? [];
    showLegend(legend, legendEntries({ scene, look }, columns), (code) =>
      point(code === undefined ? {} : { vertices: [...having(code)] }),
    );
    surface.refresh();
    return surface.repaint();
  }

  function showNotice() {
    const text = [scene?.note, data.marks.note].filter(Boolean).join(" ");
    notice.replaceChildren();
    if (scene?.kind === "part") addButton(notice, "kc-small", "‹ All groups", () => send("overview"));
    if (text) add(notice, "span", "", text);
  }

  const resizing = new ResizeObserver(() => {
    if (!stage.clientWidth || !stage.clientHeight) return; // hidden in a tab
    camera = { ...camera, width: stage.clientWidth, height: stage.clientHeight };
    if (scene && fitted) camera = whole();
    surface.refresh();
    surface.repaint();
    reveal();
  });
  resizing.observe(stage);
  const theming = watchTheme(restyle);

  return {
    pointAtGroup: (group) => point({ group }),
    pointAt: (positions) => scene && point({ vertices: placesOf(scene, positions) }),
    show(next) {
      /** @type {Partial<AtlasData>} */
      const before = data ?? {};
      const { marks, looks } = next;
      [data, stage.ariaBusy] = [next, "true"];
      rows = new Map((next.listing.rows ?? []).map((row) => [row.number, row]));
      if (next.scene !== before.scene) {
        cancelAnimationFrame(flight);
        scene = next.scene.names && readScene(next.scene);
        [look, pointed, fitted, tip.hidden] = [undefined, {}, true, true];
        if (scene) camera = whole();
        else legend.replaceChildren();
        canvas.style.visibility = scene ? "" : "hidden";
      }
      if (next.peeling !== before.peeling) player.load(next.peeling);
      if (before.marks && marks.reveals !== before.marks.reveals) toReveal = marks.front;
      showNotice();
      if (!scene) return;
      selected = [...integers(marks.selected)];
      /** @type {(shown?: Marks) => string} */
      const looksOf = (shown) => JSON.stringify([shown?.channels, shown?.litFor]);
      if (
        !look ||
        looks !== before.looks ||
        next.peeling !== before.peeling ||
        looksOf(marks) !== looksOf(before.marks)
      ) {
        const [colour, size, label] = ["colour", "size", "label"].map((name) =>
          readColumn(looks.columns[marks.channels[name]]),
        );
        const own = /** @type {const} */ (["group", "none"]).find((key) => key === marks.channels.label);
        columns = { colour, size: scene.kind === "overview" ? undefined : size, label: own ?? label };
        toolbar.show(looks.offered, marks.channels, scene.kind === "overview");
        restyle();
      }
      if (before.marks && marks.plays !== before.marks.plays) (on.fit(), player.play());
      reveal();
      surface.refresh();
    },
    close() {
      cancelAnimationFrame(flight);
      for (const part of [surface, player]) part.close();
      for (const observer of [resizing, theming]) observer.disconnect();
    },
  };
}
