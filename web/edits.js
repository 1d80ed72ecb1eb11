// Changing the scenario, and taking changes back.

import { find, onClick } from "./dom.js";
import { state, update, watch } from "./store.js";

const UNDO_STEPS = 200;
export const OBSTACLES = "/world/obstacles/";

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

/**
 * @param {Scenario} scenario
 * @param {boolean} [editing] More is to come. All up to `settle` is undone as one step.
 */
export function edit(scenario, editing = false) {
  if (!state.editing) past = [...past.slice(1 - UNDO_STEPS), state.scenario];
  future = [];
  update({ scenario, editing });
}

/** @type {(pointer: string, value: unknown, editing?: boolean) => void} */
export const editAt = (pointer, value, editing) =>
  edit(replaced(state.scenario, pointer.split("/").slice(1), value), editing);

export const settle = () => update({ editing: false });

/** The pointer that a new obstacle gets. */
export const nextObstacle = () => OBSTACLES + state.scenario.world.obstacles.length;

export function removeSelected() {
  if (!state.selected.startsWith(OBSTACLES)) return;
  const index = Number(state.selected.slice(OBSTACLES.length));
  editAt("/world/obstacles", state.scenario.world.obstacles.toSpliced(index, 1));
  update({ selected: "/goal" });
}

/** @type {(from: Scenario[], to: Scenario[]) => void} */
function travel(from, to) {
  const scenario = from.pop();
  if (!scenario) return;
  to.push(state.scenario);
  update({ scenario, editing: false });
  if (!valueAt(state.selected)) update({ selected: "/goal" });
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
