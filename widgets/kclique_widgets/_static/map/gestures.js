// Turns the pointer, the wheel and the keys into calls of `on`.

import { listen } from "../dom.js";

const DRAG_PIXELS = 4;
const DOUBLE_CLICK_MILLISECONDS = 250;

/** @type {(canvas: HTMLElement, band: HTMLElement, boxing: () => boolean, on: Gestures) => void} */
export function listenForGestures(canvas, band, boxing, on) {
  /** @type {Map<number, [number, number]>} */
  const fingers = new Map();
  /** @type {{ x: number, y: number, box: boolean, moved: boolean, again?: boolean } | undefined} */
  let drag;
  /** @type {(event: MouseEvent) => [number, number]} */
  const at = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  /** @type {(from: { x: number, y: number }, to: number[]) => number[]} */
  const corners = ({ x, y }, [toX, toY]) => [Math.min(x, toX), Math.min(y, toY), Math.max(x, toX), Math.max(y, toY)];
  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    ArrowLeft: () => on.pan(60, 0),
    ArrowRight: () => on.pan(-60, 0),
    ArrowUp: () => on.pan(0, 60),
    ArrowDown: () => on.pan(0, -60),
    "+": () => on.zoom(1.5),
    "=": () => on.zoom(1.5),
    "-": () => on.zoom(1 / 1.5),
    0: on.fit,
    Escape: on.escape,
  };

  function letGo() {
    fingers.clear();
    [drag, band.hidden] = [undefined, true];
  }

  listen(canvas, {
    pointerdown(event) {
      if (event.button) return;
      const [x, y] = at(event);
      fingers.set(event.pointerId, [x, y]);
      drag = { x, y, box: fingers.size === 1 && (event.shiftKey || boxing()), moved: fingers.size > 1 };
      canvas.setPointerCapture(event.pointerId);
    },
    mousedown(event) {
      event.preventDefault(); // or JupyterLab takes Shift and a click as the selection of several cells
      canvas.focus({ preventScroll: true });
      if (drag) drag.again = event.detail > 1;
    },
    pointermove(event) {
      const [[x, y], last] = [at(event), fingers.get(event.pointerId)];
      if (!drag || !last) return on.hover(x, y);
      drag.moved ||= Math.hypot(x - drag.x, y - drag.y) > DRAG_PIXELS;
      if (!drag.moved) return;
      fingers.set(event.pointerId, [x, y]);
      const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
      on.hover();
      if (other) {
        const [now, before] = [[x, y], last].map(([px, py]) => Math.hypot(px - other[0], py - other[1]) || 1);
        return on.zoom(now / before, ...other);
      }
      if (!drag.box) return on.pan(x - last[0], y - last[1]);
      const [left, top, right, bottom] = corners(drag, [x, y]);
      band.style.cssText = `left: ${left}px; top: ${top}px; width: ${right - left}px; height: ${bottom - top}px`;
      band.hidden = false;
    },
    pointerup(event) {
      if (drag && !drag.moved && !drag.again) on.click(...at(event), event.shiftKey);
      else if (drag?.moved && drag.box) on.box(corners(drag, at(event)), event.shiftKey);
      letGo();
    },
    pointercancel: letGo,
    pointerleave: () => on.hover(),
    dblclick: (event) => on.doubleClick(...at(event)),
    wheel(event) {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
      on.zoom(Math.exp(-Math.max(-400, Math.min(pixels, 400)) / 450), ...at(event));
    },
    keydown(event) {
      const action = keys[event.key];
      if (!action || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      action();
    },
  });
}

// The first half of a double click looks like a click. So one that would lose something waits a moment, and one that
// has gone out when the second half comes is undone. `send` is for everything else, which must not overtake it.
/** @type {(send: Send) => { click(wait: boolean, action?: string, value?: unknown): void, retract(): void, send: Send }} */
export function patientClicks(send) {
  /** @type {(() => void) | undefined} */
  let waiting;
  let [timer, wasSent] = [0, false];

  function flush() {
    const due = waiting;
    clearTimeout(timer);
    waiting = undefined;
    due?.();
  }

  return {
    click(wait, action, value) {
      flush();
      wasSent = false;
      waiting = action ? () => ((wasSent = true), send(action, value)) : undefined;
      if (wait) timer = setTimeout(flush, DOUBLE_CLICK_MILLISECONDS);
      else flush();
    },
    retract() {
      if (wasSent) send("undo");
      [waiting, wasSent] = [undefined, false];
    },
    send(action, value) {
      flush();
      wasSent = false;
      send(action, value);
    },
  };
}
