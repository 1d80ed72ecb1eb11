// The numbers of the selected thing, and the options, as fields to type in.

import { find, html, onClick } from "./dom.js";
import { editAt, passSooner, removeSelected, valueAt } from "./edits.js";
import { DEGREE } from "./geometry.js";
import { MOVING, VIA, kindOf, nameOf, placeOf } from "./pointers.js";
import { state, watch } from "./store.js";
import { isVia } from "./things.js";
import { atSpeed, beginOf, beginningAt, speedOf } from "./tracks.js";

/**
 * A label, a pointer, and the value where the scenario has none. A word in its place says what leaving it out means.
 * A label that has a ° is of an angle. A list in its place has the words to choose from, and `false` makes a switch.
 * @typedef {[string, string, (number | string | string[] | false)?]} Field
 */

/** @type {Field[]} */
const OPTIONS = [
  ["Seed", "/options/seed"],
  ["Time limit, s", "/options/time_limit", 5],
  ["Clearance, m", "/world/clearance"],
  ["Headway, s", "/world/headway"],
];

/** @type {Field} */
const COST_WEIGHT = ["Cost weight", "/world/grid/cost_weight", "none"];
/** @type {Field[]} */
const LIMITS = [
  ["Steering a metre, °", "/vehicle/limits/steer_per_metre", "any"],
  ["Forward, m/s", "/vehicle/limits/speed"],
  ["Reverse, m/s", "/vehicle/limits/reverse_speed", "same"],
  ["Brake, m/s²", "/vehicle/limits/brake", "same"],
  ["Jerk, m/s³", "/vehicle/limits/jerk", "any"],
  ["Gear change, s", "/vehicle/limits/gear_change_time"],
];
/** @type {Field} */
const GEAR = ["Gear", "/gear", ["either", "forward", "reverse"]];
/** What some kinds of thing have beside their place. @type {Record<string, Field[]>} */
const RULES = {
  goal: [["Approach, m", "/approach", "none"], GEAR, ["Stay, s", "/stay"]],
  via: [["Approach, m", "/approach", "none"], ["Most hitch, °", "/max_hitch_angle", "any"], GEAR],
  zone: [
    ["Limit, m/s", "/speed", "none"],
    ["Cost, ×", "/cost", "none"],
    ["One way, °", "/direction", "none"],
    ["Whole rig", "/whole_rig", false],
    ["Keep out", "/keep_out", false],
  ],
};

/** A track has no such numbers: they are read from its times, and written to them. */
const TIMING = /^(\/world\/moving\/\d+)\/(begin|speed)$/;

/** @type {(mover: Mover) => Field[]} */
function moverFields(mover) {
  /** @type {[unknown, Field][]} */
  const fields = [
    [true, ["Starts at, s", "/begin"]],
    [speedOf(mover), ["Speed, m/s", "/speed"]],
    [mover.body?.radius !== undefined, ["Radius, m", "/body/radius"]],
    [mover.body?.front !== undefined, ["Front, m", "/body/front"]],
    [mover.body?.rear !== undefined, ["Rear, m", "/body/rear"]],
    [mover.body?.width !== undefined, ["Width, m", "/body/width"]],
  ];
  return fields.filter(([applies]) => applies).map(([, field]) => field);
}

/** With pointers from the thing itself. @type {(thing: Thing) => Field[]} */
function fieldsOf(thing) {
  if ("track" in thing) return moverFields(thing);
  if (isVia(thing))
    return [
      ["x, m", "/x"],
      ["y, m", "/y"],
      ["Radius, m", "/radius"],
      ["Heading, °", "/heading", "any"],
    ];
  if ("x" in thing) {
    const hitches = (state.scenario.vehicle.trailers ?? []).map(
      (_, i) => /** @type {Field} */ ([`Hitch ${i + 1}, °`, `/hitch_angles/${i}`]),
    );
    return [
      ["x, m", "/x"],
      ["y, m", "/y"],
      ["Heading, °", "/heading"],
      ["Speed, m/s", "/speed"],
      state.scenario.vehicle.model === "differential" ? ["Turn rate, °/s", "/turn_rate"] : ["Steering, °", "/steer"],
      ...hitches,
    ];
  }
  if ("min" in thing)
    return [
      ["Left, m", "/min/0"],
      ["Right, m", "/max/0"],
      ["Bottom, m", "/min/1"],
      ["Top, m", "/max/1"],
    ];
  if ("points" in thing) {
    const isShort = thing.points.length <= 12;
    return (isShort ? thing.points : []).flatMap(
      (_, i) =>
        /** @type {Field[]} */ ([
          [`x${i + 1}, m`, `/points/${i}/0`],
          [`y${i + 1}, m`, `/points/${i}/1`],
        ]),
    );
  }
  /** @type {Field[]} */
  const centre = [
    ["x, m", "/center/0"],
    ["y, m", "/center/1"],
  ];
  if (thing.type === "circle") return [...centre, ["Radius, m", "/radius"]];
  return [...centre, ["Heading, °", "/heading"], ["Length, m", "/size/0"], ["Width, m", "/size/1"]];
}

/** @param {string} pointer */
function read(pointer) {
  const [, mover, key] = TIMING.exec(pointer) ?? [];
  return mover ? (key === "speed" ? speedOf : beginOf)(valueAt(mover)) : valueAt(pointer);
}

/** @type {(pointer: string, value: number) => void} */
function enter(pointer, value) {
  const [, mover, key] = TIMING.exec(pointer) ?? [];
  if (mover) return editAt(mover, (key === "speed" ? atSpeed : beginningAt)(valueAt(mover), value));
  const [, list, index] = /^(.*\/hitch_angles)\/(\d+)$/.exec(pointer) ?? [];
  if (!list) return editAt(pointer, value);
  const angles = state.scenario.vehicle.trailers?.map((_, i) =>
    i === Number(index) ? value : (valueAt(list)?.[i] ?? 0),
  );
  editAt(list, angles);
}

/** @type {(label: string, pointer: string) => [HTMLElement, () => void]} */
function switchField(label, pointer) {
  const input = html("input", { type: "checkbox", "data-pointer": pointer });
  input.addEventListener("change", () => editAt(pointer, input.checked || undefined));
  return [html("label", { class: "switch" }, input, label), () => (input.checked = Boolean(valueAt(pointer)))];
}

/** The first of the words leaves the field out. @type {(label: string, pointer: string, words: string[]) => [HTMLElement, () => void]} */
function choiceField(label, pointer, words) {
  const select = html("select", { "data-pointer": pointer }, ...words.map((word) => html("option", {}, word)));
  select.addEventListener("change", () => editAt(pointer, select.selectedIndex ? select.value : undefined));
  return [html("label", {}, label, select), () => (select.value = valueAt(pointer) ?? words[0])];
}

/**
 * Returns the element, and the function that brings it up to date.
 * @type {(field: Field) => [HTMLElement, () => void]}
 */
function fieldOf([label, pointer, otherwise = 0]) {
  if (otherwise === false) return switchField(label, pointer);
  if (Array.isArray(otherwise)) return choiceField(label, pointer, otherwise);
  const unit = label.includes("°") ? DEGREE : 1;
  const input = html("input", { type: "number", step: "any", "data-pointer": pointer });
  const isOptional = typeof otherwise === "string";
  if (isOptional) input.placeholder = otherwise;
  const refresh = () => {
    const value = read(pointer) ?? otherwise;
    input.value = typeof value === "number" ? String(Number((value / unit).toFixed(4))) : "";
  };
  input.addEventListener("change", () => {
    // No times give such a speed, so the service could not be the one to refuse it.
    if (TIMING.exec(pointer)?.[2] === "speed" && input.valueAsNumber <= 0) refresh();
    else if (Number.isFinite(input.valueAsNumber)) enter(pointer, input.valueAsNumber * unit);
    else if (isOptional && !input.validity.badInput) editAt(pointer, undefined);
    else refresh();
  });
  return [html("label", {}, label, input), refresh];
}

export function startFields() {
  const costWeight = fieldOf(COST_WEIGHT);
  const [options, limits] = [[...OPTIONS.map(fieldOf), costWeight], LIMITS.map(fieldOf)];
  find("limits", HTMLElement).append(...limits.map(([element]) => element));
  find("options", HTMLElement).append(...options.map(([element]) => element));
  const effort = find("effort", HTMLSelectElement);
  effort.addEventListener("change", () => editAt("/options/effort", effort.value));
  const style = find("style", HTMLSelectElement);
  style.addEventListener("change", () => editAt("/options/style", style.value));
  const leaves = find("leaves", HTMLInputElement);
  leaves.addEventListener("change", () => editAt(`${state.selected}/leaves`, leaves.checked));
  onClick("remove", removeSelected);
  onClick("sooner", passSooner);

  /** @type {typeof options} */
  let selection = [];
  const selectedFields = () => {
    const kind = kindOf(state.selected);
    const [place, rules] = [fieldsOf(valueAt(state.selected)), RULES[kind] ?? []];
    return kind === "zone" ? [...rules, ...place] : [...place, ...rules];
  };
  watch(
    () => [state.selected, selectedFields().join()],
    () => {
      const { selected } = state;
      selection = selectedFields().map(([label, pointer, otherwise]) =>
        fieldOf([label, selected + pointer, otherwise]),
      );
      find("selection", HTMLElement).replaceChildren(...selection.map(([element]) => element));
      find("selection-title", HTMLElement).textContent = nameOf(selected);
      const [list, index] = placeOf(selected);
      find("remove", HTMLElement).hidden = !list;
      find("leaving", HTMLElement).hidden = list !== MOVING;
      find("sooner", HTMLElement).hidden = list !== VIA || index === 0;
    },
  );
  watch(
    () => [state.scenario, selection],
    () => {
      [...options, ...limits, ...selection].forEach(([, refresh]) => refresh());
      limits[0][0].hidden = state.scenario.vehicle.model === "differential";
      costWeight[0].hidden = !state.scenario.world.grid;
      leaves.checked = Boolean(valueAt(`${state.selected}/leaves`));
      effort.value = state.scenario.options.effort ?? "balanced";
      style.value = state.scenario.options.style ?? "fastest";
    },
  );
}
