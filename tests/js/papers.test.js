// Matching and storing a batch of papers, and which links can be opened.

import assert from "node:assert/strict";
import { test } from "node:test";

import { webAddress } from "../../app/web/assets/common/open-paper.js";
import { PaperBatch } from "../../app/web/assets/console/paper-batch.js";
import { openTab } from "./support/browser.js";

const fileNamed = (name, more) => ({ name, size: 5, read: async () => new Blob([name]), ...more });
const answerOf = (matched, unmatched = []) => ({ matched, unmatched, missing: [], warnings: [] });
const namesOf = (files) => files.map(({ name }) => name);

/** Answer each request with what `answer` gives for its file's name, which is null for a list. */
function serve(t, answer) {
  openTab(t);
  const sent = [];
  t.mock.method(globalThis, "fetch", async (url) => {
    const name = new URL(url, "http://127.0.0.1").searchParams.get("name");
    if (name) sent.push(name);
    const body = await answer(name);
    return { ok: !body.code, status: body.code ? 422 : 200, json: async () => body };
  });
  return sent;
}

test("only guesses, and PDFs that no name explains, are sent to be read", async (t) => {
  const byNames = answerOf(
    [
      { file: "1.pdf", submission: "1" },
      { file: "2.pdf", submission: "2" },
      { file: "Ana.pdf", submission: "3", doubt: "By a name." },
    ],
    [
      { file: "final.pdf", reason: "No id.", candidates: [], unclear: true },
      { file: "paper1-extra.pdf", reason: "Another field.", candidates: ["1"] },
      { file: "notes.txt", reason: "No PDF.", candidates: [] },
    ],
  );
  const sent = serve(t, (name) => {
    if (name === "Ana.pdf") throw new TypeError("The network is down.");
    return name ? answerOf([{ file: name, submission: "4", doubt: "By its title." }]) : byNames;
  });
  const names = ["1.pdf", "Ana.pdf", "final.pdf", "paper1-extra.pdf", "notes.txt", ".DS_Store"];
  const batch = new PaperBatch();
  await batch.add([
    ...names.map((name) => fileNamed(name)),
    fileNamed("2.pdf", { problem: "Big." }),
  ]);

  assert.deepEqual(sent, ["Ana.pdf", "final.pdf"]);
  assert.deepEqual(
    batch.files.map(({ name, submission, note }) => [name, submission, note]),
    [
      ["1.pdf", "1", null],
      ["Ana.pdf", "3", "By a name."],
      ["final.pdf", "4", "By its title."],
      ["paper1-extra.pdf", null, "Another field."],
      ["notes.txt", null, "No PDF."],
      ["2.pdf", null, null],
    ],
  );
});

test("the same file counts once, and another of the same name contests it", async (t) => {
  serve(t, () => answerOf([{ file: "1.pdf", submission: "1" }]));
  const batch = new PaperBatch();
  const added = [];
  for (const crc of [7, 7, 8]) added.push(await batch.add([fileNamed("1.pdf", { crc })]));
  assert.deepEqual([added, [...batch.contested]], [[1, 0, 1], ["1"]]);
  batch.choose(batch.files[0], null);
  assert.equal(batch.contested.size, 0);
});

test("three files are sent at a time, a refusal stops no other, and stopping keeps the rest", async (t) => {
  const stopping = new AbortController();
  let [underWay, most] = [0, 0];
  serve(t, async (name) => {
    most = Math.max(most, (underWay += 1));
    await new Promise(setImmediate);
    underWay -= 1;
    if (name === "d") stopping.abort();
    return name === "a" ? { code: "invalid", detail: "It is no PDF." } : { warnings: [name] };
  });
  const files = [..."abcdefgh"].map((name) => fileNamed(name, { submission: name }));
  const batch = new PaperBatch([fileNamed("left out", { submission: null }), ...files]);
  const { stored, failed, unsent } = await batch.store({ signal: stopping.signal });

  assert.equal(most, 3);
  assert.deepEqual([stored, failed, unsent].map(namesOf), [[..."bcdef"], ["a"], [..."gh"]]);
  assert.deepEqual([failed[0].failure, stored[0].warnings], ["It is no PDF.", ["b"]]);
});

test("a file that is being unpacked when the chair changes rounds goes to neither", async (t) => {
  const sent = serve(t, () => ({ warnings: [] }));
  const { location } = globalThis;
  const read = async () => {
    location.hash = "round=another";
    return new Blob([]);
  };
  const { failed } = await new PaperBatch([fileNamed("a", { submission: "1", read })]).store();
  assert.deepEqual([sent, namesOf(failed)], [[], ["a"]]);
});

test("a link with no scheme opens as https, and nothing but the web opens", () => {
  for (const link of ["arxiv.org/abs/2401.1", "www.example.org", "example.org:8443/a?b#c"]) {
    assert.equal(webAddress(` ${link} `), new URL(`https://${link}`).href);
  }
  assert.equal(webAddress("http://example.org/a"), "http://example.org/a");
  const others = ["paper.pdf", "see my site", "ana@example.org", "file:///a.pdf", "data:a.bc/d"];
  for (const link of [
    ...others,
    "javascript:a.bc/alert(1)",
    " JavaScript://www.a.bc/%0aalert(1)",
  ]) {
    assert.equal(webAddress(link), null, link);
  }
});
