// A service that has a token.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { YARD, serve } from "./visit.js";

const TOKEN = "only-for-this-test";
const test = await serve({ KINOWELD_TOKEN: TOKEN });

test(
  "the page asks for the token, uses it, and keeps it out of the command",
  async (visitor, page) => {
    const enter = async (token) => {
      await page.locator("#token:focus").fill(token);
      await page.keyboard.press("Enter");
    };
    await enter("wrong");
    await page.getByText("refused this token").waitFor();
    await enter(TOKEN);
    await visitor.opened("Warehouse");
    assert.ok(await page.isHidden("#token-form"));
    await visitor.open(YARD);
    const command = await visitor.curl();
    assert.ok(!command.includes(TOKEN));
    assert.ok(JSON.parse(execSync(command, { env: { ...process.env, KINOWELD_TOKEN: TOKEN } })).summary.length > 35);
  },
  { address: "/#warehouse" },
);
