// Where the plan that is shown has its least distance.

import { ask } from "./service.js";
import { state, update, watch } from "./store.js";

async function locate() {
  const { result, editing, busy } = state;
  update({ tightSpot: null });
  if (!result || result.answer || editing || busy) return;
  // The mark is an extra: without an answer the plan is shown without it.
  const answer = await ask("playground/tight-spot", { scenario: result.scenario, plan: result.plan }).catch(() => null);
  if (state.result === result) update({ tightSpot: answer?.point ?? null });
}

export function startTightSpot() {
  watch(() => [state.result, state.editing, state.busy], locate);
}
