// The keyboard on the map, and undoing from anywhere.

import { OBSTACLES, editAt, redo, removeSelected, settle, undo, valueAt } from "./edits.js";
import { DEGREE, roundUp } from "./geometry.js";
import { pickUp } from "./gestures.js";
import { togglePlay } from "./playback.js";
import { state, update } from "./store.js";
import { moved, turned } from "./things.js";
import { fit, map, pan, zoomIn, zoomOut } from "./view.js";

/** A pause this long ends a run of presses, as letting go ends a drag. */
const PAUSE_MS = 350;
let pause = 0;

/** @type {(event: Event) => string | undefined} */
const focusedThing = ({ target }) => (target instanceof SVGElement ? target.dataset.thing : undefined);

/** @type {(pointer: string, thing: Thing) => void} */
function nudge(pointer, thing) {
  editAt(pointer, thing, true);
  clearTimeout(pause);
  pause = setTimeout(settle, PAUSE_MS);
}

/** @param {number} by */
function stepThroughObstacles(by) {
  const count = state.scenario.world.obstacles.length;
  const index = state.selected.startsWith(OBSTACLES)
    ? Number(state.selected.slice(OBSTACLES.length)) + by
    : Math.min(by, 0);
  if (count) pickUp(OBSTACLES + ((index + count) % count));
}

/** @type {(event: KeyboardEvent) => (() => unknown) | undefined} */
function actionFor(event) {
  const pointer = focusedThing(event);
  const step = roundUp(2 / state.view.scale) * (event.shiftKey || !pointer ? 10 : 1);
  const angle = (event.shiftKey ? 15 : 1) * DEGREE;
  const shift = (/** @type {Point} */ by) => () => (pointer ? nudge(pointer, moved(valueAt(pointer), by)) : pan(by));
  const turn = (/** @type {number} */ by) => () => pointer && nudge(pointer, turned(valueAt(pointer), by));
  const remove = () => {
    if (!pointer?.startsWith(OBSTACLES)) return;
    map.focus();
    removeSelected();
  };
  return {
    arrowleft: shift([-step, 0]),
    arrowright: shift([step, 0]),
    arrowup: shift([0, step]),
    arrowdown: shift([0, -step]),
    q: turn(angle),
    e: turn(-angle),
    n: () => stepThroughObstacles(1),
    p: () => stepThroughObstacles(-1),
    delete: remove,
    backspace: remove,
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    0: fit,
    " ": togglePlay,
  }[event.key.toLowerCase()];
}

export function startKeys() {
  document.addEventListener("focusin", (event) => update({ selected: focusedThing(event) ?? state.selected }));
  map.addEventListener("pointerdown", () => clearTimeout(pause));
  map.addEventListener("keydown", (event) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") update({ tool: "move" });
    const isTyping = event.target instanceof Element && event.target.matches("[type=number], [type=password]");
    if (isTyping || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    (event.shiftKey ? redo : undo)();
  });
}
