// Where things are on the screen, and what is under a pixel.

const CLOSEST_FIT = 70; // pixels per unit

/** @type {(camera: Camera, x: number) => number} */
export function screenX(camera, x) {
  return (x - camera.x) * camera.scale + camera.width / 2;
}

/** @type {(camera: Camera, y: number) => number} */
export function screenY(camera, y) {
  return (y - camera.y) * camera.scale + camera.height / 2;
}

/** @type {(scene: Scene, camera: Camera, v: number) => [number, number]} */
export function pointOf(scene, camera, v) {
  return [screenX(camera, scene.xy[2 * v]), screenY(camera, scene.xy[2 * v + 1])];
}

/** @type {(camera: Camera, region: Region) => [number, number, number]} */
export function circleOf(camera, region) {
  return [screenX(camera, region.x), screenY(camera, region.y), region.radius * camera.scale];
}

/** @type {(camera: Camera, x: number, y: number, margin?: number) => boolean} */
export function inView(camera, x, y, margin = 0) {
  return x > -margin && y > -margin && x < camera.width + margin && y < camera.height + margin;
}

// The camera that shows these vertices and regions, with `margin` pixels around them.
/** @type {(camera: Camera, scene: Scene, vertices: Numbers, regions: Region[], margin: number) => Camera} */
export function framing(camera, scene, vertices, regions, margin) {
  let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
  /** @type {(x: number, y: number, radius: number) => void} */
  const include = (x, y, radius) => {
    [left, right] = [Math.min(left, x - radius), Math.max(right, x + radius)];
    [top, bottom] = [Math.min(top, y - radius), Math.max(bottom, y + radius)];
  };
  for (const v of vertices) include(scene.xy[2 * v], scene.xy[2 * v + 1], 0.2);
  for (const { x, y, radius } of regions) include(x, y, radius);
  if (left > right) return { ...camera, x: 0, y: 0, scale: 1 };
  /** @type {(pixels: number) => number} */
  const room = (pixels) => Math.max(pixels - 2 * margin, pixels / 3);
  const scale = Math.min(room(camera.width) / (right - left), room(camera.height) / (bottom - top), CLOSEST_FIT);
  return { ...camera, x: (left + right) / 2, y: (top + bottom) / 2, scale };
}

// Zoomed so that the pixel (x, y) stays where it is.
/** @type {(camera: Camera, scale: number, x: number, y: number) => Camera} */
export function zoomed(camera, scale, x, y) {
  const shift = 1 / camera.scale - 1 / scale;
  const [dx, dy] = [x - camera.width / 2, y - camera.height / 2];
  return { ...camera, scale, x: camera.x + dx * shift, y: camera.y + dy * shift };
}

/** @type {(from: Camera, to: Camera, share: number) => Camera} */
export function between(from, to, share) {
  /** @type {(a: number, b: number) => number} */
  const mix = (a, b) => a + (b - a) * share;
  return { ...to, x: mix(from.x, to.x), y: mix(from.y, to.y), scale: 1 / mix(1 / from.scale, 1 / to.scale) };
}

/** @type {(view: View, v: number) => number} */
export function radiusOf({ scene, look, camera }, v) {
  const member = scene.home[v] >= 0 || !scene.regions.length;
  const pixels = camera.scale * (member ? 0.29 : 0.24 * Math.min(scene.spacing, 0.9));
  return (
    Math.max(member ? 1.1 : 0.7, Math.min(pixels, member ? 3.5 + pixels / 2.5 : 2.5 + pixels / 2.5, 11)) *
    look.weight[v]
  );
}

// What is under a pixel: { vertex }, { region } or nothing. Where members are too small to aim at, their region is.
/** @type {(view: View, x: number, y: number) => Hit | undefined} */
export function hitAt(view, x, y) {
  const { scene, camera } = view;
  const region = scene.regions.findIndex((each) => {
    const [cx, cy, radius] = circleOf(camera, each);
    return Math.hypot(cx - x, cy - y) <= radius;
  });
  if (region >= 0 && camera.scale < 7) return { region };
  let [vertex, nearest] = [-1, Infinity];
  for (let v = 0; v < scene.n; v++) {
    const squared = (screenX(camera, scene.xy[2 * v]) - x) ** 2 + (screenY(camera, scene.xy[2 * v + 1]) - y) ** 2;
    if (squared < nearest) [vertex, nearest] = [v, squared];
  }
  if (vertex >= 0 && Math.sqrt(nearest) <= radiusOf(view, vertex) + (region < 0 ? 5 : 2)) return { vertex };
  return region < 0 ? undefined : { region };
}
