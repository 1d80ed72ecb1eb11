// The mouse, pen and fingers on the map, and the tools that they hold.

import { find } from "./dom.js";
import { editAt, itemsOf, put, settle, valueAt } from "./edits.js";
import { apart, between, minus } from "./geometry.js";
import { GOALS, OBSTACLES, VIA, ZONES } from "./pointers.js";
import { state, update, watch } from "./store.js";
import { drawn, handlesOf, moved, stamped } from "./things.js";
import { map, pan, toWorld, zoom } from "./view.js";

/** Pixels that a press may wander and still be a click. */
const SLOP = 3;

/** @typedef {{ drag: (to: Point) => void, click?: () => void }} Gesture */

/** Where each pointer that is down was last seen, in the map's pixels. @type {Map<number, Point>} */
const pointers = new Map();
/** @type {(Gesture & { began: Point, isDrag: boolean }) | null} */
let gesture = null;

/** @type {(event: MouseEvent) => Point} */
function pixelOf({ clientX, clientY }) {
  const { left, top } = map.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** Selects a thing and gives it the keyboard, once it has been drawn. @param {string} pointer */
export function pickUp(pointer) {
  update({ selected: pointer });
  queueMicrotask(() => {
    const element = map.querySelector(`.thing[data-thing="${pointer}"]`);
    if (element instanceof SVGElement) element.focus({ preventScroll: true });
  });
}

/** The pointer that a tool's next thing gets. @param {string} tool */
function nextPointer(tool) {
  const list = { zone: ZONES, via: VIA, goal: GOALS }[tool] ?? OBSTACLES;
  return `${list}/${itemsOf(list).length}`;
}

/** @type {(pointer: string, thing: Thing, editing: boolean) => void} */
function place(pointer, thing, editing) {
  put(pointer, thing, editing);
  update({ tool: "move" });
  pickUp(pointer);
}

/** @type {(event: PointerEvent) => Gesture} */
function gestureFor(event) {
  const [from, { tool }] = [toWorld(pixelOf(event)), state];
  if (tool !== "move") {
    const pointer = nextPointer(tool);
    return {
      drag: (to) => place(pointer, drawn(tool, from, to), true),
      click: () => place(pointer, stamped(tool, from), false),
    };
  }
  const target = event.target instanceof Element ? event.target.closest("[data-thing]") : null;
  const { thing: pointer, handle } = target instanceof SVGElement ? target.dataset : {};
  if (!pointer) return { drag: (to) => pan(minus(from, to)) };
  const thing = valueAt(pointer);
  // Or the browser would move the focus from a handle's thing to the map.
  event.preventDefault();
  pickUp(pointer);
  const reshape = handle
    ? handlesOf(thing)[Number(handle)].drag
    : (/** @type {Point} */ to) => moved(thing, minus(to, from));
  return { drag: (to) => valueAt(pointer) && editAt(pointer, reshape(to), true) };
}

/** @param {PointerEvent} event */
function press(event) {
  if (event.button !== 0) return;
  // A field that is being typed in hands over its value first.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  map.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, pixelOf(event));
  settle();
  gesture = pointers.size === 1 ? { ...gestureFor(event), began: pixelOf(event), isDrag: false } : null;
}

/** @param {PointerEvent} event */
function move(event) {
  const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
  if (!before) return;
  pointers.set(event.pointerId, now);
  const other = [...pointers.values()].find((pixel) => pixel !== now);
  if (other) {
    const [from, to] = [before, now].map((pixel) => toWorld(between(pixel, other, 0.5)));
    pan(minus(from, to));
    zoom((apart(now, other) + 1) / (apart(before, other) + 1), from);
  } else if (gesture && (gesture.isDrag ||= apart(now, gesture.began) > SLOP)) {
    gesture.drag(toWorld(now));
  }
}

/** @param {PointerEvent} event */
function release(event) {
  if (!pointers.delete(event.pointerId)) return;
  if (event.type === "pointerup" && !gesture?.isDrag) gesture?.click?.();
  gesture = null;
  settle();
}

function startTools() {
  const buttons = [...find("tools", HTMLElement).querySelectorAll("button")];
  for (const button of buttons) {
    button.addEventListener("click", ({ detail }) => {
      // A press by keyboard has no pointer to draw with.
      if (detail === 0 && button.value !== "move")
        place(nextPointer(button.value), stamped(button.value, state.view.centre), false);
      else update({ tool: button.value });
    });
  }
  const tip = find("tip", HTMLElement);
  const advice = tip.textContent;
  let hasEdited = false;
  watch(
    () => [state.tool, state.editing],
    () => {
      const isDrawing = state.tool !== "move";
      hasEdited ||= state.editing;
      buttons.forEach((button) => (button.ariaPressed = String(button.value === state.tool)));
      map.classList.toggle("drawing", isDrawing);
      tip.textContent = isDrawing ? "Drag on the map to draw it, or click to drop one." : advice;
      tip.hidden = hasEdited && !isDrawing;
    },
  );
}

export function startGestures() {
  startTools();
  map.addEventListener("pointerdown", press);
  map.addEventListener("pointermove", move);
  map.addEventListener("pointerup", release);
  map.addEventListener("pointercancel", release);
  map.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), toWorld(pixelOf(event)));
    },
    { passive: false },
  );
}
