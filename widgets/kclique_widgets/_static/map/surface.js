// The canvas. The network is painted into a bitmap a slice at a time, so the page never waits for it. While the camera
// moves, the last bitmap is moved and scaled instead.

import { element } from "../dom.js";
import { screenX, screenY } from "./camera.js";
import { paintMarks, paintNetwork, paintRegions } from "./painter.js";
import { canvasPen } from "./pens.js";

const SLICE_MILLISECONDS = 30;
const IDLE_MILLISECONDS = 120;

// Runs a painter to its end, or until `abandoned()`. Resolves to whether it finished.
/** @type {(steps: Generator<void>, pen: Pen, abandoned?: () => boolean) => Promise<boolean>} */
export async function inSlices(steps, pen, abandoned = () => false) {
  let started = performance.now();
  while (!steps.next().done) {
    pen.context?.getImageData(0, 0, 1, 1); // a canvas puts its work off until it is read
    if (performance.now() - started < SLICE_MILLISECONDS) continue;
    await new Promise((resume) => setTimeout(resume));
    if (abandoned()) return false;
    started = performance.now();
  }
  return true;
}

// `current()` gives the view to paint, or nothing. `composed(complete)` says whether its network is all there.
/** @type {(canvas: HTMLCanvasElement, current: () => View | undefined, composed: (complete: boolean) => void) => Record<"refresh" | "repaint" | "moved" | "close", () => unknown>} */
export function mountSurface(canvas, current, composed) {
  /** @type {Pick<View, "camera" | "scene" | "look"> & { canvas: HTMLCanvasElement } | undefined} */
  let bitmap;
  let [idle, frame, latest] = [0, 0, 0];
  let isQuick = true;

  function compose() {
    frame = 0;
    const view = current();
    if (!view) return;
    const { camera } = view;
    const pen = canvasPen(canvas, camera.width, camera.height, devicePixelRatio);
    if (bitmap?.scene === view.scene) {
      const { x, y, scale, width, height } = bitmap.camera;
      const [left, top] = [screenX(camera, x - width / 2 / scale), screenY(camera, y - height / 2 / scale)];
      pen.context.drawImage(bitmap.canvas, left, top, (width * camera.scale) / scale, (height * camera.scale) / scale);
    } else paintRegions(pen, view);
    paintMarks(pen, view);
    composed(bitmap?.scene === view.scene && bitmap.look === view.look);
  }

  function refresh() {
    frame ||= requestAnimationFrame(compose);
  }

  async function repaint() {
    clearTimeout(idle);
    const [view, turn, started] = [current(), ++latest, performance.now()];
    if (!view) return;
    const fresh = element("canvas");
    const pen = canvasPen(fresh, view.camera.width, view.camera.height, devicePixelRatio, { willReadFrequently: true });
    if (!(await inSlices(paintNetwork(pen, view), pen, () => turn !== latest))) return;
    isQuick = performance.now() - started < 12;
    bitmap = { canvas: fresh, camera: view.camera, scene: view.scene, look: view.look };
    refresh();
  }

  return {
    refresh,
    repaint,
    moved() {
      clearTimeout(idle);
      latest++;
      idle = setTimeout(repaint, isQuick ? 0 : IDLE_MILLISECONDS);
      refresh();
    },
    close() {
      clearTimeout(idle);
      cancelAnimationFrame(frame);
      latest++;
    },
  };
}
