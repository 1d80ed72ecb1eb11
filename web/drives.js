// The "On the road" panel: simulated drives of the plan that is shown.

import { find, html } from "./dom.js";
import { callFor } from "./fleet.js";
import { DEGREE } from "./geometry.js";
import { ask, problemOf } from "./service.js";
import { state, update, watch } from "./store.js";
import { distance } from "./words.js";

/** A pilot plans as it drives, which takes far longer. */
const DRIVES = { tracker: 40, pilot: 6 };

/** Each field's id, which is its name in the request, its unit, and what it starts with. */
const FIELDS = /** @type {const} */ ([
  ["lag", 1, "0.15"],
  ["position_noise", 1, ""],
  ["steer_offset", DEGREE, "0.3"],
  ["flaws", 1, "0"],
]);

const report = find("drive-report", HTMLElement);
const driver = find("driver", HTMLSelectElement);
/** @type {AbortController | null} */
let flight = null;

/** An empty field leaves the service's default. */
function options() {
  const values = FIELDS.map(([id, unit]) => [id, find(id, HTMLInputElement).valueAsNumber * unit]);
  const given = Object.fromEntries(values.filter(([, value]) => Number.isFinite(value)));
  const pilot = driver.value === "pilot";
  return { drives: pilot ? DRIVES.pilot : DRIVES.tracker, pilot, ...given };
}

/** @param {Simulation | FleetSimulation} simulation */
function words(simulation) {
  const { drives, passed, touched, missed, deviation } = simulation;
  const count = (/** @type {number} */ share) => Math.round(share * drives);
  const [own, last] =
    "makespan" in simulation
      ? [
          { collided: simulation.collided, deadlocked: simulation.deadlocked },
          `makespan with random stalls up to ${simulation.makespan.max.toFixed(0)} s`,
        ]
      : [{ "jack-knifed": simulation.jackknifed }, `final error up to ${distance(simulation.final_position.max)}`];
  const faults = Object.entries({ touched, ...own, "missed the end": missed })
    .filter(([, share]) => share > 0)
    .map(([fault, share]) => `${count(share)} ${fault}`);
  return [
    html("strong", { class: passed === 1 ? "passed" : "failed" }, `${count(passed)} of ${drives} passed`),
    faults.length ? `: ${faults.join(", ")}. ` : ". ",
    `Deviation up to ${distance(deviation.max)}, ${last}.`,
  ];
}

/** @type {(isBusy: boolean, ...content: (Node | string)[]) => void} */
function say(isBusy, ...content) {
  report.ariaBusy = String(isBusy);
  report.className = "hint";
  report.replaceChildren(...content);
}

async function simulate() {
  flight?.abort();
  const { result, showsDrives, editing, busy } = state;
  find("drive-options", HTMLElement).hidden = !showsDrives;
  update({ simulation: null });
  if (!showsDrives || (!result && !busy)) return say(false);
  say(true, "Driving…");
  if (!result || editing || busy) return;
  const { signal } = (flight = new AbortController());
  const { trajectory, commands } = result.plan;
  const body = {
    scenario: callFor(result.scenario).body,
    plan: result.answer ?? { trajectory, commands },
    simulation: options(),
  };
  try {
    /** @type {Simulation | FleetSimulation} */
    const simulation = await ask(result.answer ? "v1/fleet/simulate" : "v1/simulate", body, signal);
    if (signal.aborted) return;
    if ("traces" in simulation) update({ simulation });
    say(false, ...words(simulation));
  } catch (error) {
    if (signal.aborted) return;
    say(false, `Not simulated: ${problemOf(error).detail}.`);
    report.className = "fault";
  }
}

export function startDrives() {
  const box = find("show-drives", HTMLInputElement);
  box.checked = false;
  box.addEventListener("change", () => update({ showsDrives: box.checked }));
  driver.value = "tracker";
  driver.addEventListener("change", simulate);
  for (const [id, , first] of FIELDS) {
    const input = find(id, HTMLInputElement);
    input.value = first;
    input.addEventListener("change", simulate);
  }
  watch(() => [state.result, state.showsDrives, state.editing, state.busy], simulate);
}
