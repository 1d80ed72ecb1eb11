// Where a scenario comes from: the examples, the vehicle presets and the user's files.

import { find, html } from "./dom.js";
import { edit } from "./edits.js";
import { onFiles } from "./files.js";
import { around, between, corners } from "./geometry.js";
import { ask, problemOf } from "./service.js";
import { state, update, watch } from "./store.js";
import { gridCorners } from "./view.js";
import { capitalised, titled } from "./words.js";

const FIRST_EXAMPLE = "truck-dock";

const examples = find("example", HTMLSelectElement);
const vehicles = find("vehicle", HTMLSelectElement);
const fault = find("file-fault", HTMLElement);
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

/** @type {(name: string) => Vehicle | undefined} */
const preset = (name) => catalogue.presets.find((each) => each.name === name)?.vehicle;

/** A map has no vehicle, start or goal, so it is given some, and the careful style. @type {(draft: Draft, cells: Cells | null) => Scenario} */
function completed({ name, description, vehicle, world: given, start, goal, options }, cells) {
  const world = { obstacles: [], ...given };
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
    goal: goal ?? pose(0.65),
    // A file that is a whole scenario means here what it means to the service.
    options: { ...(!(vehicle && start && goal) && { style: "careful" }), ...options },
  };
}

/** Leaves the present scenario as it is if the new one cannot be read. @param {() => Draft | Promise<Draft>} read */
async function open(read) {
  const opening = ++openings;
  try {
    const draft = await read();
    const grid = draft.world?.grid;
    const cells = grid ? await ask("playground/cells", { world: { grid } }) : null;
    if (opening !== openings) return;
    if (state.scenario) refused = null;
    const scenario = completed(draft, cells);
    update({
      scenario,
      opened: scenario,
      cells,
      selected: "/goal",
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
  fault.textContent = "";
  const lacking = /** @type {const} */ (["vehicle", "start", "goal"]).filter((part) => !draft[part]);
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
  const [start, goal] = /** @type {const} */ (["start", "goal"]).map((end) => {
    const { x, y, heading, tolerance } = scenario[end];
    return { ...(vehicle === opened.vehicle && opened[end]), x, y, heading, tolerance };
  });
  edit({ ...scenario, vehicle, start, goal });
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
  watch(
    () => [state.credentials],
    () => refused && state.credentials.token && open(refused),
  );
  vehicles.addEventListener("change", () => changeVehicle(preset(vehicles.value) ?? state.opened.vehicle));
  watch(
    () => [state.scenario.vehicle],
    () => (vehicles.value = catalogue.presets.find(({ vehicle }) => vehicle === state.scenario.vehicle)?.name ?? ""),
  );
}
