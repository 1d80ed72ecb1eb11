// Taking the work away: the scenario and the plan as files, and the request as a command.

import { find, html, onClick } from "./dom.js";
import { callFor } from "./fleet.js";
import { state, watch } from "./store.js";

/** @type {(text: string, suffix: string) => void} */
function download(text, suffix) {
  const stem = (state.scenario.name ?? "").replace(/[^\p{L}\p{N}_-]+/gu, "-").replace(/^-|-$/g, "") || "scenario";
  const href = URL.createObjectURL(new Blob([`${text}\n`], { type: "application/json" }));
  html("a", { href, download: stem + suffix }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Indented, with each list of numbers on one line. No string matches, since a string holds no line break.
 * @param {unknown} value
 */
const laidOut = (value) =>
  JSON.stringify(value, null, 2).replace(/\[\n[-+\d\s.,e]+\]/g, (list) =>
    list.replace(/\s/g, "").replaceAll(",", ", "),
  );

/** The result, unless the scenario has changed since. */
const current = () =>
  state.result?.scenario === state.scenario && !state.busy && !state.editing ? state.result : null;

/** The body is one line in a quoted here-document, where the shell expands nothing. The token stays out. */
function curl() {
  const { route, body } = current()?.call ?? callFor(state.scenario);
  const address = new URL(route, location.href).href.replaceAll("'", "%27");
  const token = state.credentials.token ? ' -H "Authorization: Bearer $KINOWELD_TOKEN"' : "";
  return `curl -sS '${address}'${token} --data-binary @- <<'JSON'\n${JSON.stringify(body)}\nJSON\n`;
}

async function copyCurl() {
  const button = find("copy-curl", HTMLButtonElement);
  try {
    await navigator.clipboard.writeText(curl());
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy as curl"), 1500);
  } catch {
    // Browsers keep the clipboard from a page that came over plain HTTP from another machine.
    const text = find("curl", HTMLTextAreaElement);
    text.value = curl();
    find("curl-dialog", HTMLDialogElement).showModal();
    text.select();
  }
}

export function startExports() {
  onClick("save-scenario", () => download(laidOut(callFor(state.scenario).body), ".json"));
  onClick("save-plan", () => download(JSON.stringify(current()?.answer ?? current()?.plan), ".plan.json"));
  onClick("copy-curl", copyCurl);
  watch(
    () => [current()],
    () => (find("save-plan", HTMLButtonElement).disabled = !current()),
  );
}
