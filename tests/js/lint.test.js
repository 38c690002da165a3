// What ESLint looks at, and what the lock file holds.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { ESLint } from "eslint";

async function rulesBroken(filePath, code) {
  const results = await new ESLint().lintText(code, { filePath, warnIgnored: false });
  return results.flatMap(({ messages }) => messages.map(({ ruleId }) => ruleId));
}

test("a new script is linted, even in a folder whose older scripts are not", async () => {
  const code = "document.title = process.title;";
  assert.deepEqual(await rulesBroken("app/web/assets/common/added.js", code), ["no-undef"]);
  assert.deepEqual(await rulesBroken("app/web/assets/added/main.js", code), ["no-undef"]);
  assert.deepEqual(await rulesBroken("app/web/assets/common/dom.js", code), []);
});

test("the lock file holds no URL, which `npm run pins` sees to", () => {
  assert.equal(readFileSync("package-lock.json", "utf8").match(/.*:\/\/.*/g), null);
});
