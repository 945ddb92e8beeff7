// Two pens with the same strokes, so that one painter makes the canvas, the PNG and the SVG.
// `lines` takes x1, y1, x2, y2 in turn, and `marks` x, y, radius. A style has fill, stroke, width and alpha.

const FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif";
/** @type {Record<string, number[][] | undefined>} */
const CORNERS = {
  square: [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
  triangle: [
    [0, -1.3],
    [1.2, 0.85],
    [-1.2, 0.85],
  ],
  diamond: [
    [0, -1.3],
    [1.2, 0],
    [0, 1.3],
    [-1.2, 0],
  ],
};

/** @type {CanvasRenderingContext2D | undefined} */
let ruler;

/** @type {(canvas: HTMLCanvasElement, options?: CanvasRenderingContext2DSettings) => CanvasRenderingContext2D} */
function contextOf(canvas, options) {
  const context = canvas.getContext("2d", options);
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  return context;
}

/** @type {(text: string, size: number, bold?: boolean) => number} */
export function textWidth(text, size, bold) {
  ruler ??= contextOf(document.createElement("canvas"));
  ruler.font = `${bold ? 600 : 400} ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

// Resizes and clears the canvas. `pen.hairline` is one of its own pixels, the width that it strokes fastest.
/** @type {(canvas: HTMLCanvasElement, width: number, height: number, ratio: number, options?: CanvasRenderingContext2DSettings) => Required<Pen>} */
export function canvasPen(canvas, width, height, ratio, options) {
  [canvas.width, canvas.height] = [Math.round(width * ratio), Math.round(height * ratio)];
  const context = contextOf(canvas, options);
  context.scale(ratio, ratio);
  /** @type {(style: Style) => void} */
  function finish({ fill, stroke, width = 1, alpha = 1 }) {
    Object.assign(context, { globalAlpha: alpha, fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    if (fill) context.fill();
    if (stroke) context.stroke();
  }
  return {
    context,
    hairline: 1 / ratio,
    lines(ends, style) {
      context.beginPath();
      for (let at = 0; at < ends.length; at += 4) {
        context.moveTo(ends[at], ends[at + 1]);
        context.lineTo(ends[at + 2], ends[at + 3]);
      }
      finish(style);
    },
    marks(spots, style) {
      const corners = CORNERS[style.shape ?? ""];
      for (let at = 0; at < spots.length; at += 3) {
        const [x, y, radius] = [spots[at], spots[at + 1], spots[at + 2]];
        context.beginPath();
        if (radius < 1) context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
        else if (!corners) context.arc(x, y, radius, 0, 2 * Math.PI);
        else for (const [dx, dy] of corners) context.lineTo(x + dx * radius, y + dy * radius);
        context.closePath();
        finish(style);
      }
    },
    text(text, x, y, { size, bold, fill, halo }) {
      const font = `${bold ? 600 : 400} ${size}px ${FONT}`;
      Object.assign(context, {
        globalAlpha: 0.85,
        font,
        fillStyle: fill,
        strokeStyle: halo,
        lineWidth: 3,
        lineJoin: "round",
      });
      if (halo) context.strokeText(text, x, y);
      context.globalAlpha = 1;
      context.fillText(text, x, y);
    },
  };
}

// A viewer rounds each stroke to 8 bits, and hundreds of very faint ones add up to black, or to one channel of their
// colour. So lines of one style are drawn stronger, in a layer that is faint as a whole.
const FAINTEST_STROKE = 0.12;
const FAINTEST_LAYER = 0.35;

// It builds elements and leaves the escaping to the browser's serializer.
/** @type {(width: number, height: number) => Pen & { blob(): Blob }} */
export function svgPen(width, height) {
  /** @type {(tag: string, attributes: object, parent?: Element) => Element} */
  const make = (tag, attributes, parent) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes))
      if (value !== undefined) made.setAttribute(name, String(value));
    parent?.append(made);
    return made;
  };
  const root = make("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT });
  /** @type {(number: number) => number} */
  const short = (number) => Math.round(number * 10) / 10;
  /** @type {(style: Style) => object} */
  const paints = ({ fill, stroke, width = 1, alpha = 1, name }) => ({
    class: name,
    fill: fill ?? "none",
    stroke,
    "stroke-width": width,
    "fill-opacity": alpha,
    "stroke-opacity": alpha,
  });
  /** @type {{ style: Style, group: Element } | undefined} */
  let layer;
  return {
    hairline: 0.6,
    lines(ends, style) {
      const moves = ends.map((number, at) => ["M", " ", "L", " "][at % 4] + short(number));
      const { alpha = 1 } = style;
      const opacity = alpha < FAINTEST_STROKE ? Math.max(alpha / FAINTEST_STROKE, FAINTEST_LAYER) : 1;
      if (layer?.style !== style) {
        layer = {
          style,
          group: make("g", { opacity, ...paints({ ...style, alpha: Math.max(alpha, FAINTEST_STROKE) }) }, root),
        };
      }
      make("path", { d: moves.join("") }, layer.group);
    },
    marks(spots, style) {
      const group = make("g", paints(style), root);
      for (let at = 0; at < spots.length; at += 3) {
        const [cx, cy, r] = spots.slice(at, at + 3).map(short);
        const points = CORNERS[style.shape ?? ""]?.map(([dx, dy]) => `${short(cx + dx * r)},${short(cy + dy * r)}`);
        if (points) make("polygon", { points: points.join(" ") }, group);
        else make("circle", { cx, cy, r }, group);
      }
    },
    text(text, x, y, { size, bold, fill, halo }) {
      const font = { "font-size": size, "font-weight": bold ? 600 : undefined };
      const outline = halo && { stroke: halo, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
      const legal = text.replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd");
      make("text", { x: short(x), y: short(y), fill, ...font, ...outline }, root).textContent = legal;
    },
    blob: () => new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" }),
  };
}
