// The keyboard on the map, and undoing from anywhere.

import { editAt, itemsOf, redo, removeSelected, settle, undo, valueAt } from "./edits.js";
import { DEGREE, roundUp } from "./geometry.js";
import { pickUp } from "./gestures.js";
import { togglePlay } from "./playback.js";
import { OBSTACLES, placeOf } from "./pointers.js";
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

/** Through the list that the selected thing is in, or else the obstacles. @param {number} by */
function stepThroughList(by) {
  const [own, index] = placeOf(state.selected);
  const list = own || OBSTACLES;
  const count = itemsOf(list).length;
  if (count) pickUp(`${list}/${((own ? index + by : Math.min(by, 0)) + count) % count}`);
}

/** @type {(event: KeyboardEvent) => (() => unknown) | undefined} */
function actionFor(event) {
  const pointer = focusedThing(event);
  const step = roundUp(2 / state.view.scale) * (event.shiftKey || !pointer ? 10 : 1);
  const angle = (event.shiftKey ? 15 : 1) * DEGREE;
  const shift = (/** @type {Point} */ by) => () => (pointer ? nudge(pointer, moved(valueAt(pointer), by)) : pan(by));
  const turn = (/** @type {number} */ by) => () => pointer && nudge(pointer, turned(valueAt(pointer), by));
  const remove = () => {
    if (!placeOf(pointer ?? "")[0]) return;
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
    n: () => stepThroughList(1),
    p: () => stepThroughList(-1),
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
