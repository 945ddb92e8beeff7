// Turns the pointer, the wheel and the keys into calls of `on`: pan, zoom, hover, click, box, fit and escape.

const DRAG_PIXELS = 4;

function listenForGestures(canvas, band, boxing, on) {
  const fingers = new Map();
  let drag;
  const at = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const corners = ([x, y]) => [Math.min(x, drag.x), Math.min(y, drag.y), Math.max(x, drag.x), Math.max(y, drag.y)];

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    const [x, y] = at(event);
    fingers.set(event.pointerId, [x, y]);
    drag = { x, y, box: fingers.size === 1 && (event.shiftKey || boxing()), moved: fingers.size > 1 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onmousedown = (event) => {
    // Or JupyterLab takes Shift and a click as the selection of several cells.
    event.preventDefault();
    canvas.focus({ preventScroll: true });
  };
  canvas.onpointermove = (event) => {
    const [[x, y], last] = [at(event), fingers.get(event.pointerId)];
    if (!drag || !last) return on.hover(x, y);
    drag.moved ||= Math.hypot(x - drag.x, y - drag.y) > DRAG_PIXELS;
    if (!drag.moved) return;
    fingers.set(event.pointerId, [x, y]);
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    const from = (px, py) => Math.hypot(px - other[0], py - other[1]) || 1;
    on.hover();
    if (other) return on.zoom(from(x, y) / from(...last), ...other);
    if (!drag.box) return on.pan(x - last[0], y - last[1]);
    const [left, top, right, bottom] = corners([x, y]);
    band.style.cssText = `left: ${left}px; top: ${top}px; width: ${right - left}px; height: ${bottom - top}px`;
    band.hidden = false;
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (drag && event.type === "pointerup") {
      if (!drag.moved) on.click(...at(event), event.shiftKey);
      else if (drag.box) on.box(corners(at(event)), event.shiftKey && boxing());
    }
    fingers.clear();
    [drag, band.hidden] = [undefined, true];
  };
  canvas.onpointerleave = () => on.hover();
  canvas.ondblclick = (event) => on.zoom(2, ...at(event));
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    on.zoom(Math.exp(-Math.max(-400, Math.min(pixels, 400)) / 450), ...at(event));
  };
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
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    keys[event.key]();
  };
}
