// What an author has typed: where it is kept, and that sending it again makes no second submission.

import assert from "node:assert/strict";
import { test } from "node:test";
import { UnsentSubmissions } from "../../app/web/assets/submit/unsent-submission.js";
import { openTab, refuseStorage } from "./support/browser.js";

const ANA = { email: "ana@example.org", name: "Ana" };
const BEN = { email: "ben@example.org", name: "Ben" };

const submission = (id, title) => ({
  id,
  title,
  abstract: "Theirs.",
  url: null,
  topics: [],
  authors: [ANA],
  reviewer: ANA.email,
  submitter: ANA.email,
});

/** Stand in for the service. The next write's "request" or "answer" is lost if `loses` says so. */
function serve(t, items = []) {
  openTab(t);
  const service = { items, loses: null };
  function write(method, url, body) {
    if (method === "PUT") {
      const changed = items.find(({ id }) => url.endsWith(`/${id}`));
      return Response.json(Object.assign(changed, body));
    }
    if (items.some(({ title }) => title === body.title)) {
      return Response.json({ code: "already_exists" }, { status: 409 });
    }
    items.push({ ...submission(`s${items.length}`), ...body });
    return Response.json(items.at(-1));
  }
  t.mock.method(globalThis, "fetch", async (url, { method, body }) => {
    if (method === "GET") return Response.json({ items, next: null });
    const lost = service.loses;
    service.loses = null;
    const answer = lost !== "request" && write(method, url, JSON.parse(body));
    if (lost) throw new TypeError("Failed to fetch");
    return answer;
  });
  return service;
}

/** Give the typing as a page that has just been loaded finds it. */
const afterLoading = (edited = null, me = ANA) => new UnsentSubmissions(me).of(edited);

function typed(parts, edited) {
  const unsent = afterLoading(edited);
  unsent.change(parts);
  return unsent;
}

const titles = (service) => service.items.map(({ title }) => title);

test("typing is kept for one address and one submission, until it is sent", async (t) => {
  const service = serve(t, [submission("s0", "Old")]);
  typed({ title: "New" });
  assert.equal(afterLoading(null, BEN).hasChanges, false);
  assert.equal(afterLoading(service.items[0]).hasChanges, false);
  await afterLoading().send();
  assert.deepEqual(titles(service), ["Old", "New"]);
  assert.equal(afterLoading().hasChanges, false);
});

for (const lost of ["request", "answer"]) {
  test(`a lost ${lost}, a reload and another title make one submission`, async (t) => {
    const service = serve(t);
    service.loses = lost;
    await assert.rejects(typed({ title: " First " }).send());
    await typed({ title: "Second" }).send();
    assert.deepEqual(titles(service), ["Second"]);
  });

  test(`a lost ${lost} never overwrites an earlier submission of the same title`, async (t) => {
    const service = serve(t, [submission("s0", "Old")]);
    service.loses = lost;
    await assert.rejects(typed({ title: "Old", abstract: "Mine." }).send());
    await assert.rejects(afterLoading().send(), { code: "already_exists" });
    await typed({ title: "New" }).send();
    assert.deepEqual(titles(service), ["Old", "New"]);
    assert.equal(service.items[0].abstract, "Theirs.");
  });
}

test("what was typed after a lost answer becomes a change to what arrived", async (t) => {
  const service = serve(t);
  service.loses = "answer";
  await assert.rejects(typed({ title: "First" }).send());
  typed({ abstract: "More." });
  assert.equal(new UnsentSubmissions(ANA).settle(service.items), service.items[0]);
  assert.equal(afterLoading().hasChanges, false);
  assert.equal(afterLoading(service.items[0]).content.abstract, "More.");
  assert.equal(afterLoading(service.items[0]).isStale, false);
});

test("typing is stale after a change elsewhere, unless it was undone", (t) => {
  serve(t);
  const [old, newer] = [submission("s0", "Old"), submission("s0", "Newer")];
  typed({ title: "Typed" }, old);
  assert.equal(afterLoading(old).isStale, false);
  assert.equal(afterLoading(newer).isStale, true);
  typed({ title: "Old" }, old);
  assert.equal(afterLoading(newer).content.title, "Newer");
});

test("the chair's own arrangement of the reviewing is left alone", async (t) => {
  const service = serve(t, [{ ...submission("s0", "Old"), reviewer: null }]);
  await typed({ title: "New" }, structuredClone(service.items[0])).send();
  assert.equal(service.items[0].reviewer, null);
});

test("with storage refused, it says so and still sends only once", async (t) => {
  const service = serve(t);
  refuseStorage();
  const unsent = typed({ title: "First" });
  assert.equal(unsent.isAtRisk, true);
  service.loses = "answer";
  await assert.rejects(unsent.send());
  unsent.change({ title: "Second" });
  await unsent.send();
  assert.deepEqual(titles(service), ["Second"]);
});
