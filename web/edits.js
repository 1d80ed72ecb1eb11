// Changing the scenario, and taking changes back.

import { find, onClick } from "./dom.js";
import { GOALS, VIA, goalFields, goalPointers, goalsOf, placeOf } from "./pointers.js";
import { state, update, watch } from "./store.js";

const UNDO_STEPS = 200;

/** @type {Scenario[]} */
let past = [];
/** @type {Scenario[]} */
let future = [];

/** The scenario's value at a JSON pointer. @type {(pointer: string) => any} */
export const valueAt = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .reduce((parent, key) => parent?.[key], /** @type {any} */ (state.scenario));

/**
 * A copy that shares all that is not on the way to the value.
 * @type {(parent: any, keys: string[], value: unknown) => any}
 */
function replaced(parent, [key, ...deeper], value) {
  const copy = Array.isArray(parent) ? [...parent] : { ...parent };
  copy[key] = deeper.length ? replaced(parent?.[key], deeper, value) : value;
  return copy;
}

/** @type {(scenario: Scenario, editing: boolean) => void} */
function show(scenario, editing) {
  update({ scenario, editing });
  if (!valueAt(state.selected)) update({ selected: goalPointers(scenario)[0] });
}

/**
 * @param {Scenario} scenario
 * @param {boolean} [editing] More is to come. All up to `settle` is undone as one step.
 */
export function edit(scenario, editing = false) {
  if (!state.editing) past = [...past.slice(1 - UNDO_STEPS), state.scenario];
  future = [];
  show(scenario, editing);
}

/** @type {(pointer: string, value: unknown, editing?: boolean) => void} */
export const editAt = (pointer, value, editing) =>
  edit(replaced(state.scenario, pointer.split("/").slice(1), value), editing);

export const settle = () => update({ editing: false });

/** A lone `goal` counts as a list of one. @type {(list: string) => any[]} */
export const itemsOf = (list) => (list === GOALS ? goalsOf(state.scenario) : (valueAt(list) ?? []));

/** @type {(list: string, items: any[], editing?: boolean) => void} */
const editList = (list, items, editing) =>
  list === GOALS ? edit({ ...state.scenario, ...goalFields(items) }, editing) : editAt(list, items, editing);

/** Sets an item of a list, or adds it at the end. @type {(pointer: string, thing: Thing, editing: boolean) => void} */
export function put(pointer, thing, editing) {
  const [list, index] = placeOf(pointer);
  editList(list, itemsOf(list).toSpliced(index, 1, thing), editing);
}

export function removeSelected() {
  const [list, index] = placeOf(state.selected);
  if (!list) return;
  editList(list, itemsOf(list).toSpliced(index, 1));
  update({ selected: goalPointers(state.scenario)[0] });
}

/** Swaps the selected via point with the one before it. */
export function passSooner() {
  const [[, index], points] = [placeOf(state.selected), itemsOf(VIA)];
  editList(VIA, points.toSpliced(index - 1, 2, points[index], points[index - 1]));
  update({ selected: `${VIA}/${index - 1}` });
}

/** @type {(from: Scenario[], to: Scenario[]) => void} */
function travel(from, to) {
  const scenario = from.pop();
  if (!scenario) return;
  to.push(state.scenario);
  show(scenario, false);
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

export function startHistory() {
  onClick("undo", undo);
  watch(
    () => [state.opened],
    () => ([past, future] = [[], []]),
  );
  watch(
    () => [past.length],
    () => (find("undo", HTMLButtonElement).disabled = past.length === 0),
  );
}
