// Reading the ZIPs that a chair drops: those of real programs' kinds, and bad ones.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";

import { LARGEST_PAPER } from "../../app/web/assets/common/open-paper.js";
import { gatherFiles } from "../../app/web/assets/console/paper-files.js";
import { zipOf } from "./support/zips.js";

const named = (name, blob) => Object.assign(blob, { name });
const filesIn = (zip) => gatherFiles([named("papers.zip", zip)]);
const bytesOf = async (file) => Buffer.from(await (await file.read()).arrayBuffer());

for (const [kind, look, options] of [
  ["deflated", {}],
  ["stored", { method: 0 }],
  ["followed by data descriptors", { flags: 8 }],
  ["in a ZIP64", {}, { isZip64: true }],
  ["in a ZIP with a comment", {}, { comment: "Made for the chair. ".repeat(3000) }],
]) {
  test(`entries that are ${kind} come out as they went in`, async () => {
    const contents = [0, 1, 65_535, 65_536, 200_000].map((size) => randomBytes(size));
    const entries = contents.map((content, at) => ({ name: `${at}.pdf`, content, ...look }));
    const files = await filesIn(zipOf(entries, options));
    assert.deepEqual(await Promise.all(files.map(bytesOf)), contents);
  });
}

test("names keep their letters and backslashes, and folders are not files", async () => {
  const inCp437 = Buffer.from("M\x81ller \xe1.pdf", "latin1");
  const files = await filesIn(
    zipOf([
      { name: "论文.pdf", flags: 0x800 },
      { name: " João.pdf" },
      { name: inCp437 },
      { name: "12\\Submission\\a.pdf" },
      { name: "12\\" },
      { name: "final/" },
    ]),
  );
  assert.deepEqual(
    files.map(({ name }) => name),
    ["论文.pdf", "João.pdf", "Müller ß.pdf", "12\\Submission\\a.pdf"],
  );
});

test("listing a ZIP reads only its end", async (t) => {
  const zip = zipOf([{ name: "1.pdf", content: randomBytes(1_000_000), method: 0 }]);
  const slice = t.mock.method(zip, "slice");
  assert.equal((await filesIn(zip))[0].size, 1_000_000);
  assert.ok(slice.mock.calls.every(({ arguments: [start] }) => start > 900_000));
});

test("an entry that can't be read says why, and the rest still comes in", async () => {
  const [locked, bzip2, huge, good] = await filesIn(
    zipOf([
      { name: "1.pdf", flags: 1 },
      { name: "2.pdf", method: 12 },
      { name: "3.pdf", size: LARGEST_PAPER + 1 },
      { name: "4.pdf" },
    ]),
  );
  assert.match(locked.problem, /password\. Unpack the ZIP/);
  assert.match(bzip2.problem, /can't read\. Unpack the ZIP/);
  assert.match(huge.problem, /at most 64 MB/);
  assert.deepEqual([good.problem, String(await bytesOf(good))], [null, "%PDF-"]);
});

test("a wrong CRC or size is noticed, whether the entry is deflated or stored", async () => {
  for (const fault of [{ crc: 1 }, { size: 4 }, { size: 6 }]) {
    for (const method of [0, 8]) {
      const [file] = await filesIn(zipOf([{ name: "1.pdf", method, ...fault }]));
      await assert.rejects(file.read, /damaged/);
    }
  }
});

test("an entry that holds far more than it says is given up at once", async (t) => {
  const [file] = await filesIn(zipOf([{ name: "1.pdf", content: Buffer.alloc(2e7), size: 100 }]));
  let unpacked = 0;
  const Real = WritableStream;
  t.mock.method(globalThis, "WritableStream", function ({ write }) {
    return new Real({ write: (chunk) => write(chunk, (unpacked += chunk.length)) });
  });
  await assert.rejects(file.read, /damaged/);
  assert.ok(unpacked > 0 && unpacked < 1e6, `${unpacked} bytes were unpacked`);
});

test("a bad ZIP is refused by its name, and the other files still come in", async () => {
  const whole = zipOf([{ name: "1.pdf", content: randomBytes(1000) }]);
  const swollen = [1, 2, 3].map((id) => ({ name: `${id}.pdf`, size: LARGEST_PAPER }));
  const files = await gatherFiles([
    named("short.zip", whole.slice(0, -30)),
    named("headless.zip", whole.slice(500)),
    named("empty.zip", new Blob([])),
    named("swollen.zip", zipOf(swollen)),
    named("whole.ZIP", whole),
    named("2.pdf", new Blob(["%PDF-"])),
  ]);
  assert.deepEqual(
    files.map(({ name, problem }) => [name, problem?.match(/cut short|unpack to 192 MB/)[0]]),
    [
      ["short.zip", "cut short"],
      ["headless.zip", "cut short"],
      ["empty.zip", "cut short"],
      ["swollen.zip", "unpack to 192 MB"],
      ["1.pdf", undefined],
      ["2.pdf", undefined],
    ],
  );
});
