// Requests to the service that served this page. Addresses are relative, so a proxy may put it under a path.

import { state } from "./store.js";

export class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/**
 * Posts `body`, or gets if there is none. Throws a `Refusal` for every failure.
 * @param {string} route
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function ask(route, body, signal) {
  const { token } = state.credentials;
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const request = body ? { method: "POST", headers, body: JSON.stringify(body), signal } : {};
  const response = await fetch(route, request).catch(() => {
    throw new Refusal({ code: "no_answer", detail: "the service does not answer; check that it is running" });
  });
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  throw new Refusal(
    answer?.detail ? answer : { code: "no_answer", detail: `unexpected answer, status ${response.status}` },
  );
}

/** @type {(error: unknown) => Problem} */
export const problemOf = (error) =>
  error instanceof Refusal ? error.problem : { code: "failed", detail: String(error) };
