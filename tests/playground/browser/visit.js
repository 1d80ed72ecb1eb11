// A service and a browser for the tests of one file, and a visitor's ways of using the page.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

/** Only tells a hang from a slow machine. */
const PATIENCE_MS = 60_000;
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** A car in an open yard, with all the time that it needs. */
export const YARD = {
  vehicle: "car",
  world: { bounds: { min: [0, 0], max: [50, 30] }, obstacles: [{ type: "circle", center: [12, 24], radius: 2 }] },
  start: { x: 5, y: 6, heading: 0 },
  goal: { x: 40, y: 20, heading: 0 },
  options: { time_limit: 100 },
};

/**
 * Starts both, and returns a `test` whose body is handed a `Visitor` on a fresh page.
 * @param {Record<string, string>} [settings] The service's environment.
 */
export async function serve(settings = {}) {
  const service = spawn(process.env.KINOWELD, ["serve", "--listen", "127.0.0.1:0"], {
    env: settings,
    stdio: ["ignore", "ignore", "pipe"],
  });
  process.on("exit", () => service.kill("SIGKILL"));
  const [first] = await once(createInterface(service.stderr), "line");
  const origin = `http://${JSON.parse(first).address}`;
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: QUIET });
  after(async () => {
    service.kill("SIGKILL");
    await browser.close();
  });
  return (name, body, { address = "/#angled-parking", ...options } = {}) =>
    test(name, async () => {
      const permissions = ["clipboard-read", "clipboard-write"];
      const page = await browser.newPage({
        viewport: { width: 1280, height: 800 },
        reducedMotion: "reduce",
        permissions,
        ...options,
      });
      page.setDefaultTimeout(PATIENCE_MS);
      const complaints = [];
      page.on("pageerror", (error) => complaints.push(error.stack));
      // The browser logs each refusal, and some tests ask for one.
      page.on(
        "console",
        (message) => /status of (400|401|422) /.test(message.text()) || complaints.push(message.text()),
      );
      page.on("request", (request) => request.url().startsWith(`${origin}/`) || complaints.push(request.url()));
      const visitor = new Visitor(page, origin);
      try {
        await page.goto(origin + address);
        await visitor.settled();
        await body(visitor, page);
        assert.deepEqual(complaints, []);
      } finally {
        await page.close();
      }
    });
}

class Visitor {
  /** @param {import("playwright-core").Page} page */
  constructor(page, origin) {
    Object.assign(this, { page, origin });
  }

  async settled() {
    await this.page.waitForSelector('#status[aria-busy="false"]');
  }

  text(selector) {
    return this.page.locator(selector).textContent();
  }

  /** Drops files, given as names and contents, without waiting for what comes of it. */
  async drop(files) {
    const entries = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]);
    const dataTransfer = await this.page.evaluateHandle((all) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of all) transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    }, entries);
    await this.page.dispatchEvent("#map", "drop", { dataTransfer });
  }

  /** Waits until the list of scenarios shows this title, and the scenario has its answer. */
  async opened(title) {
    await this.page.locator("#example option:checked", { hasText: title }).waitFor({ state: "attached" });
    await this.settled();
  }

  async open(scenario) {
    await this.drop({ "dropped.json": JSON.stringify(scenario) });
    await this.opened(`File: ${scenario.name ?? "dropped"}`);
  }

  /** Where a point of `YARD` is on the screen. */
  async pixel([x, y]) {
    const floor = await this.page.locator(".floor").boundingBox();
    return [floor.x + (x / 50) * floor.width, floor.y + (1 - y / 30) * floor.height];
  }

  async centreOf(selector) {
    // If the map is redrawn just then, the element that was found has no box.
    let box = null;
    for (let tries = 0; !box && tries < 5; tries++) box = await this.page.locator(selector).first().boundingBox();
    const { x, y, width, height } = box;
    return [x + width / 2, y + height / 2];
  }

  /** Presses on a selector or a point of `YARD`, and moves to a point. */
  async hold(from, to) {
    await this.page.mouse.move(...(await (typeof from === "string" ? this.centreOf(from) : this.pixel(from))));
    await this.page.mouse.down();
    await this.page.mouse.move(...(await this.pixel(to)), { steps: 4 });
  }

  async drag(from, to) {
    await this.hold(from, to);
    await this.page.mouse.up();
    await this.settled();
  }

  async type(label, value) {
    const field = this.page.getByLabel(label, { exact: true });
    await field.fill(String(value));
    await field.press("Enter");
    await this.settled();
  }

  /** @param {"scenario" | "plan"} what */
  async download(what) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.page.click(`#save-${what}`)]);
    return JSON.parse(await readFile(await file.path(), "utf8"));
  }

  /** Downloads both files, and has the service judge that the plan solves the scenario. */
  async verified() {
    const both = { scenario: await this.download("scenario"), plan: await this.download("plan") };
    const route = both.scenario.fleet ? "v1/fleet/verify" : "v1/verify";
    const answer = await fetch(`${this.origin}/${route}`, { method: "POST", body: JSON.stringify(both) });
    assert.deepEqual(await answer.json(), { admissible: true, violations: [] });
    return both;
  }

  async curl() {
    await this.page.click("#copy-curl");
    await this.page.getByText("Copied").waitFor();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }
}

/** Asserts that each number is within `slack` of the one expected. */
export function near(actual, expected, slack = 0.15) {
  assert.ok(
    expected.every((value, i) => Math.abs(actual[i] - value) <= slack),
    `${actual} is not near ${expected}`,
  );
}

export const fixture = (name) => readFile(new URL(`../../fixtures/${name}`, import.meta.url));
