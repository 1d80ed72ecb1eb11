// The mouse, pen and fingers on the map, and the tools that they hold.

import { find } from "./dom.js";
import { choose } from "./draw-fleet.js";
import { editAt, itemsOf, put, settle, valueAt } from "./edits.js";
import { apart, between, minus } from "./geometry.js";
import { holdTime } from "./playback.js";
import { GOALS, MOVING, OBSTACLES, VIA, ZONES } from "./pointers.js";
import { state, update, watch } from "./store.js";
import { drawn, handlesOf, moved, snapped, stamped } from "./things.js";
import { extended } from "./tracks.js";
import { map, pan, toWorld, zoom } from "./view.js";

/** Pixels that a press may wander and still be a click. */
const SLOP = 3;
/** Pixels within which a click is on the last point of a track, and ends it. */
const ANCHOR_REACH = 12;

/** @typedef {{ drag: (to: Point) => void, click?: () => void }} Gesture */

/** Where each pointer that is down was last seen, in the map's pixels. @type {Map<number, Point>} */
const pointers = new Map();
/** @type {(Gesture & { began: Point, isDrag: boolean }) | null} */
let gesture = null;
/** The walker whose track is being clicked out, and the scenario as its last leg left it. @type {{ pointer: string, scenario: Scenario } | null} */
let walking = null;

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
  const list = { walker: MOVING, zone: ZONES, via: VIA, goal: GOALS }[tool] ?? OBSTACLES;
  return `${list}/${itemsOf(list).length}`;
}

/** @type {(pointer: string, thing: Thing, editing: boolean) => void} */
function place(pointer, thing, editing) {
  put(pointer, thing, editing);
  update({ tool: "move" });
  pickUp(pointer);
}

/** The first click sets a walker's start, and each further one adds a leg. @param {Point} to */
function clickOut(to) {
  const { anchor, view } = state;
  if (anchor && apart(anchor, to) * view.scale < ANCHOR_REACH) {
    if (!walking) return place(nextPointer("walker"), stamped("walker", to), false);
    update({ tool: "move" });
    return pickUp(walking.pointer);
  }
  update({ anchor: snapped(to) });
  if (!anchor) return;
  const pointer = walking?.pointer ?? nextPointer("walker");
  put(pointer, walking ? extended(valueAt(pointer), snapped(to)) : drawn("walker", anchor, to), false);
  walking = { pointer, scenario: state.scenario };
  pickUp(pointer);
}

/** @type {(event: PointerEvent) => Gesture} */
function gestureFor(event) {
  const [from, { tool }] = [toWorld(pixelOf(event)), state];
  if (state.anchor) return { drag: (to) => pan(minus(from, to)), click: () => clickOut(from) };
  if (tool !== "move") {
    const pointer = nextPointer(tool);
    return {
      drag: (to) => place(pointer, drawn(tool, from, to), true),
      click: () => (tool === "walker" ? clickOut(from) : place(pointer, stamped(tool, from), false)),
    };
  }
  const target = event.target instanceof Element ? event.target.closest("[data-thing], [data-member]") : null;
  const { thing: pointer, handle, member } = target instanceof SVGElement ? target.dataset : {};
  if (!pointer) return { drag: (to) => pan(minus(from, to)), click: () => member && choose(Number(member)) };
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

/** What to do with the tool in hand. */
function instruction() {
  if (state.tool !== "walker") return "Drag on the map to draw it, or click to drop one.";
  if (state.anchor) return "Click the next point, or the last one again to finish.";
  return `Drag the walker’s way, or click it out. It sets out at the slider’s ${state.time.toFixed(1)} s.`;
}

function startTools() {
  const buttons = [...find("tools", HTMLElement).querySelectorAll("button")];
  for (const button of buttons) {
    button.addEventListener("click", ({ detail }) => {
      if (button.value === "walker") holdTime();
      // A press by keyboard has no pointer to draw with.
      if (detail === 0 && button.value !== "move")
        place(nextPointer(button.value), stamped(button.value, state.view.centre), false);
      else update({ tool: button.value });
    });
  }
  // Another tool, or any other edit, ends the track that is being clicked out.
  watch(
    () => [state.tool, state.scenario],
    () => {
      if (!state.anchor || (state.tool === "walker" && state.scenario === walking?.scenario)) return;
      walking = null;
      update({ anchor: null, tool: state.tool === "walker" ? "move" : state.tool });
    },
  );
  const tip = find("tip", HTMLElement);
  const advice = tip.textContent;
  let hasEdited = false;
  watch(
    () => [state.tool, state.editing, instruction()],
    () => {
      const isDrawing = state.tool !== "move";
      hasEdited ||= state.editing;
      buttons.forEach((button) => (button.ariaPressed = String(button.value === state.tool)));
      map.classList.toggle("drawing", isDrawing);
      tip.textContent = isDrawing ? instruction() : advice;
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
