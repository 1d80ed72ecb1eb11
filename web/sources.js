// Where a scenario comes from: the examples, the vehicle presets and the user's files.

import { find, html } from "./dom.js";
import { edit, editAt } from "./edits.js";
import { onFiles } from "./files.js";
import { withMembers } from "./fleet.js";
import { around, between, corners } from "./geometry.js";
import { MOVING, goalFields, goalPointers, goalsOf } from "./pointers.js";
import { ask, problemOf } from "./service.js";
import { state, update, watch } from "./store.js";
import { spanOf } from "./tracks.js";
import { gridCorners } from "./view.js";
import { capitalised, counted, fixed, titled } from "./words.js";

const FIRST_EXAMPLE = "truck-dock";

const examples = find("example", HTMLSelectElement);
const vehicles = find("vehicle", HTMLSelectElement);
const fault = find("file-fault", HTMLElement);
const note = find("file-note", HTMLElement);
/** Stands in the list for the last file that was opened. */
const fileOption = html("option", { value: "" });
/** @type {Catalogue} */
let catalogue;
/** @type {Draft} */
let lastFile;
/** Counts the openings, so that a slow one cannot overtake a later one. */
let openings = 0;
/** What could not be opened for want of the token. @type {Parameters<typeof open>[0] | null} */
let refused = null;
/** The grid whose picture is shown, or has been asked for. @type {Scenario["world"]["grid"]} */
let pictured;
/** The moving obstacles that the note speaks of. @type {Mover[] | undefined} */
let noted;

/** @type {(grid: object) => Promise<Cells>} */
const pictureOf = (grid) => ask("playground/cells", { world: { grid } });

/** A cost weight changes which cells are blocked. If it is refused, the answer to planning says why. */
async function redrawGrid() {
  const { grid } = state.scenario.world;
  if (!grid || grid === pictured) return;
  pictured = grid;
  const cells = await pictureOf(grid).catch(() => null);
  if (cells && grid === pictured) update({ cells });
}

/** @type {(name: string) => Vehicle | undefined} */
const preset = (name) => catalogue.presets.find((each) => each.name === name)?.vehicle;

/** A rig that is given by a preset's name could not be drawn. @type {(mover: Mover) => Mover} */
const rigged = (mover) => (typeof mover.vehicle === "string" ? { ...mover, vehicle: preset(mover.vehicle) } : mover);

/** A map has no vehicle, start or goal, so it is given some, and the careful style. @type {(draft: Draft, cells: Cells | null) => Scenario} */
function completed(draft, cells) {
  const { name, description, vehicle, world: given, start, via, options } = draft;
  const goals = goalsOf(draft);
  const world = { obstacles: [], ...given, moving: given?.moving?.map(rigged) };
  const fence = world.bounds ? corners(world.bounds) : gridCorners(world, cells);
  const { min, max } = around(fence.length ? fence : [[0, 0]]);
  const pose = (/** @type {number} */ share) => {
    const [x, y] = between(min, max, share).map((metres) => Number(metres.toFixed(1)));
    return { x, y, heading: 0 };
  };
  return {
    name: name ?? undefined,
    description: description ?? undefined,
    vehicle: /** @type {Vehicle} */ (typeof vehicle === "string" ? preset(vehicle) : (vehicle ?? preset("forklift"))),
    world,
    start: start ?? pose(0.35),
    via: via?.length ? via.map((point) => ({ ...point, radius: point.radius ?? 0 })) : undefined,
    ...goalFields(goals.length ? goals : [pose(0.65)]),
    // A file that is a whole scenario means here what it means to the service.
    options: { ...(!(vehicle && start && goals.length) && { style: "careful" }), ...options },
  };
}

/** With its first member in hand. @type {(draft: Draft, members: DraftMember[], cells: Cells | null) => Scenario} */
function completedFleet(draft, members, cells) {
  const scenarios = members.map((own) => completed({ ...draft, ...own, vehicle: own.vehicle ?? draft.vehicle }, cells));
  const named = scenarios.map(({ vehicle, start, goal, goals, via }, i) => {
    return { name: members[i].name, vehicle, start, goal, goals, via };
  });
  return withMembers({ ...scenarios[0], name: draft.name }, named, 0);
}

/** Puts a file's tracks in place of the scenario's. Their times tell whether they are on the plan's clock. @param {Tracks} tracks */
function takeTracks({ file, moving }) {
  editAt(MOVING, moving);
  const times = spanOf(moving).map((time) => fixed(time, 1));
  const span = moving.length ? `, from ${times.join(" to ")} s` : "";
  note.textContent = `${file}: ${counted(moving.length, "moving obstacle")}${span}.`;
  fault.textContent = "";
  [noted, refused] = [moving, null];
}

/** Leaves the present scenario as it is if the new one cannot be read. @param {() => Draft | Promise<Draft | Tracks>} read */
async function open(read) {
  const opening = ++openings;
  try {
    const draft = await read();
    if ("moving" in draft) return opening === openings ? takeTracks(draft) : undefined;
    const grid = draft.world?.grid;
    const cells = grid ? await pictureOf(grid) : null;
    if (opening !== openings) return;
    if (state.scenario) refused = null;
    const scenario = draft.fleet ? completedFleet(draft, draft.fleet, cells) : completed(draft, cells);
    pictured = grid;
    update({
      scenario,
      opened: scenario,
      cells,
      selected: goalPointers(scenario)[0],
      editing: false,
      result: null,
      trace: null,
      problem: null,
    });
    describe(draft);
  } catch (error) {
    if (opening !== openings) return;
    const { code, detail, pointer } = problemOf(error);
    if (code === "unauthorized") refused = read;
    const isInside = pointer && !pointer.startsWith("/files");
    fault.textContent = `Not opened: ${detail}${isInside ? ` (at ${pointer})` : ""}.`;
    examples.value = location.hash.slice(1);
  }
}

/** @param {Draft} draft */
function describe(draft) {
  const listed = catalogue.examples.includes(draft) ? (draft.name ?? "") : "";
  if (!listed) {
    lastFile = draft;
    fileOption.textContent = `File: ${draft.name}`;
    examples.prepend(fileOption);
  }
  examples.value = listed;
  history.replaceState(null, "", listed ? `#${listed}` : location.pathname);
  fault.textContent = (draft.warnings ?? []).map((warning) => `Warning: ${warning}.`).join(" ");
  const parts = Object.entries({ vehicle: draft.vehicle, start: draft.start, goal: goalsOf(draft)[0] });
  const lacking = parts.filter(([, part]) => !part && !draft.fleet).map(([name]) => name);
  const advice = lacking.length
    ? `The file has no ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(lacking)}: change the ones shown.`
    : "";
  find("description", HTMLElement).textContent =
    `${typeof draft.description === "string" ? draft.description : ""} ${advice}`.trim();
}

/** @type {(name: string) => Draft | undefined} */
const example = (name) => catalogue.examples.find((each) => each.name === name);

/**
 * Speeds, steering and hitch angles belong to the vehicle before, and may be past this one's limits.
 * @param {Vehicle} vehicle
 */
function changeVehicle(vehicle) {
  const { scenario, opened } = state;
  /** @type {(pose: Pose, original: Pose | undefined) => Pose} */
  const refitted = ({ x, y, heading, tolerance, approach, stay }, original) => ({
    ...(vehicle === opened.vehicle && original),
    x,
    y,
    heading,
    tolerance,
    approach,
    stay,
  });
  const goals = goalsOf(scenario).map((goal, i) => refitted(goal, goalsOf(opened)[i]));
  edit({ ...scenario, vehicle, start: refitted(scenario.start, opened.start), ...goalFields(goals) });
}

/** Opens the example that the address names, or the first. */
export async function startSources() {
  catalogue = await ask("playground/catalogue");
  examples.append(...catalogue.examples.map(({ name = "" }) => html("option", { value: name }, titled(name))));
  vehicles.append(
    html("option", { value: "" }, "The scenario’s own"),
    ...catalogue.presets.map(({ name, description }) =>
      html("option", { value: name, title: description }, capitalised(name)),
    ),
  );
  const named = () => example(location.hash.slice(1));
  const first = example(FIRST_EXAMPLE) ?? catalogue.examples[0];
  const wanted = named() ?? first;
  await open(() => wanted);
  // A grid cannot be drawn before the token is known.
  if (!state.scenario) await open(() => first);

  examples.addEventListener("change", () => open(() => example(examples.value) ?? lastFile));
  addEventListener("hashchange", () => open(() => named() ?? first));
  onFiles(open);
  watch(() => [state.scenario.world.grid], redrawGrid);
  watch(
    () => [state.scenario.world.moving, noted],
    () => (note.hidden = state.scenario.world.moving !== noted),
  );
  watch(
    () => [state.credentials],
    () => refused && state.credentials.token && open(refused),
  );
  vehicles.addEventListener("change", () => changeVehicle(preset(vehicles.value) ?? state.opened.vehicle));
  watch(
    () => [state.scenario.vehicle],
    () => {
      // A preset whose limits have been edited still has its body.
      const { body } = state.scenario.vehicle;
      vehicles.value = catalogue.presets.find(({ vehicle }) => vehicle.body === body)?.name ?? "";
    },
  );
}
