// The bearer token: asked for when the service wants one, and kept in memory only.

import { find } from "./dom.js";
import { state, update, watch } from "./store.js";

export function startToken() {
  const form = find("token-form", HTMLFormElement);
  const input = find("token", HTMLInputElement);
  const fault = find("token-fault", HTMLElement);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const token = input.value.trim();
    if (/^[!-~]+$/.test(token)) update({ credentials: { token } });
    else fault.textContent = "A token is one word of printable ASCII.";
  });
  watch(
    () => [state.problem],
    () => {
      const isWanted = state.problem?.code === "unauthorized";
      const appears = isWanted && form.hidden;
      form.hidden = !isWanted;
      fault.textContent = isWanted && state.credentials.token ? "The service refused this token." : "";
      if (appears) input.focus();
    },
  );
}
