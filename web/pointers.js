// Where a scenario keeps the things on the map, and what they are called.

import { capitalised } from "./words.js";

export const OBSTACLES = "/world/obstacles";
export const MOVING = "/world/moving";
export const ZONES = "/world/zones";
export const VIA = "/via";
export const GOALS = "/goals";

/** What an item of each list is. @type {Record<string, string>} */
const KINDS = { [OBSTACLES]: "obstacle", [MOVING]: "moving", [ZONES]: "zone", [VIA]: "via", [GOALS]: "goal" };

/** The list that a thing is in and its index there, or "" and 0. @type {(pointer: string) => [string, number]} */
export function placeOf(pointer) {
  const [, list = "", index = 0] = /^(.*)\/(\d+)$/.exec(pointer) ?? [];
  return [list, Number(index)];
}

/** @param {string} pointer */
export const kindOf = (pointer) => KINDS[placeOf(pointer)[0]] ?? pointer.slice(pointer.lastIndexOf("/") + 1);

/** @param {string} pointer */
export function nameOf(pointer) {
  const [list, index] = placeOf(pointer);
  return capitalised(list === MOVING ? "moving obstacle" : kindOf(pointer)) + (list ? ` ${index + 1}` : "");
}

/** @type {(list: string, items: unknown[] | undefined) => string[]} */
export const pointersInto = (list, items) => (items ?? []).map((_, i) => `${list}/${i}`);

/** @type {(scenario: Pick<Scenario, "goal" | "goals">) => Pose[]} */
export const goalsOf = ({ goal, goals }) => goals ?? (goal ? [goal] : []);

/** @type {(scenario: Scenario) => string[]} */
export const goalPointers = ({ goals }) => (goals ? pointersInto(GOALS, goals) : ["/goal"]);

/** One goal is a `goal`, and several are `goals`. @type {(goals: Pose[]) => Pick<Scenario, "goal" | "goals">} */
export const goalFields = (goals) =>
  goals.length === 1 ? { goal: goals[0], goals: undefined } : { goal: undefined, goals };
