// The ballot that a reviewer is filling in: no work may be lost, and none may pass for sent.

import assert from "node:assert/strict";
import { test } from "node:test";

import { UnsentBallot } from "../../app/web/assets/review/unsent-ballot.js";
import { mockTimers, openTab, refuseStorage } from "./support/browser.js";
import { poolOf, Service } from "./support/service.js";

const [PAUSE, RETRY] = [600, 5000];
const SENT = { ranking: ["c", "a", "b"], predictions: { a: 0.5, b: 0, c: 1 }, comments: {} };

// This is taken before the timers are mocked. It runs once every promise that can settle has.
const { setImmediate } = globalThis;
const settle = () => new Promise((resolve) => setImmediate(resolve));

/** Add a test with a tab, a service and a clock of its own. */
const testInTab = (name, check) =>
  test(name, (t) => {
    const service = new Service();
    openTab(t);
    t.mock.method(globalThis, "fetch", service.fetch);
    mockTimers(t);
    /** Load the page. `onStatusChange` is called when it would draw its status bar. */
    const load = ({ isRanking = true, onStatusChange = () => {} } = {}) =>
      new UnsentBallot(structuredClone(service.seat), isRanking, onStatusChange);
    /** Move the clock on, and let what follows from that happen. */
    const pass = async (milliseconds) => {
      await settle();
      t.mock.timers.tick(milliseconds);
      await settle();
    };
    return check({ service, load, pass });
  });

const order = (ballot) => ballot.reviews.map(({ paper }) => paper.id);
const reviewOf = (ballot, id) => ballot.reviews.find(({ paper }) => paper.id === id);
const write = (ballot, text) => ballot.change(() => (reviewOf(ballot, "a").comment = text));
const written = (ballot) => reviewOf(ballot, "a").comment;
const saved = (service) => service.seat.draft?.comments.a;
const copiesInTab = () => globalThis.sessionStorage.length;

// Restoring

testInTab("a first visit shows the papers as dealt, and saves nothing", async (tab) => {
  const ballot = tab.load();
  assert.deepEqual(order(ballot), ["a", "b", "c"]);
  const blank = { paper: { id: "a" }, approved: false, prediction: null, comment: "" };
  assert.deepEqual(reviewOf(ballot, "a"), blank);
  assert.equal(ballot.status, "unsent");
  await tab.pass(RETRY);
  assert.deepEqual(tab.service.asked, []);
});

testInTab("the ballot that was sent is restored, with a prediction of 0", ({ service, load }) => {
  service.cast(SENT);
  const ballot = load();
  assert.deepEqual(order(ballot), ["c", "a", "b"]);
  assert.equal(reviewOf(ballot, "b").prediction, 0);
  assert.equal(ballot.status, "sent");
});

testInTab("a sealed ballot counts as sent", ({ service, load }) => {
  service.seat.sealed = true;
  assert.equal(load().status, "sent");
});

testInTab("the service's draft goes before the ballot that was sent", ({ service, load }) => {
  service.cast(SENT);
  service.seat.draft = { ...SENT, ranking: ["b", "c", "a"] };
  assert.deepEqual(order(load()), ["b", "c", "a"]);
  assert.equal(load().status, "changed");
});

testInTab("the tab's copy goes before the service's draft, and is then saved", async (tab) => {
  const { service, load, pass } = tab;
  service.seat.draft = { ...SENT, comments: { a: "Older" } };
  const before = load();
  write(before, "Newer");
  service.failNext(403, "forbidden");
  await pass(PAUSE);
  assert.equal(saved(service), "Older");

  assert.equal(written(load()), "Newer");
  await pass(PAUSE);
  assert.deepEqual([saved(service), copiesInTab()], ["Newer", 0]);
});

testInTab("the tab's copy is dropped if a ballot was sent from elsewhere since", (tab) => {
  write(tab.load(), "From this tab");
  tab.service.cast(SENT);
  assert.deepEqual([written(tab.load()), tab.load().status], ["", "sent"]);
});

testInTab("the tab's copy belongs to one seat", ({ service, load }) => {
  write(load(), "For seat 7");
  service.seat.id = 8;
  assert.equal(written(load()), "");
});

testInTab("work is saved in a browser that refuses storage", async ({ service, load, pass }) => {
  refuseStorage();
  const ballot = load();
  write(ballot, "Kept");
  await pass(PAUSE);
  assert.deepEqual([saved(service), ballot.saveError], ["Kept", null]);
});

testInTab("approvals are saved and restored, whatever the papers' ids", async (tab) => {
  tab.service.seat.pool = poolOf("__proto__", "constructor");
  const ballot = tab.load({ isRanking: false });
  ballot.change(() => Object.assign(ballot.reviews[0], { approved: true, prediction: 0 }));
  await tab.pass(PAUSE);
  const body = '{"approvals":["__proto__"],"predictions":{"__proto__":0},"comments":{}}';
  assert.equal(JSON.stringify(tab.service.seat.draft), body);
  assert.deepEqual(tab.load({ isRanking: false }).reviews, ballot.reviews);
});

testInTab("a first ranking of four that was never moved is noticed", ({ service, load }) => {
  assert.equal(load().isStillShuffled, false);
  service.seat.pool = poolOf("a", "b", "c", "d");
  assert.equal(load({ isRanking: false }).isStillShuffled, false);
  const ballot = load();
  assert.equal(ballot.isStillShuffled, true);
  ballot.change(() => ballot.reviews.reverse());
  assert.equal(ballot.isStillShuffled, false);
});

// A changed pool

testInTab("a paper that left is dropped, and one that came goes last", ({ service, load }) => {
  service.seat.draft = SENT;
  service.seat.pool = poolOf("new", "b", "c");
  const shown = load().reviews.map(({ paper, prediction }) => [paper.id, prediction]);
  assert.deepEqual(Object.fromEntries(shown), { c: 1, b: 0, new: null });
  assert.deepEqual(order(load()), ["c", "b", "new"]);
});

testInTab("a ballot is incomplete once a paper has been added", ({ service, load }) => {
  service.cast(SENT);
  service.seat.pool = poolOf("a", "b", "c", "new");
  assert.equal(load().status, "incomplete");
});

testInTab("a recusal keeps the work on the other papers", async ({ load }) => {
  const ballot = load();
  write(ballot, "Kept");
  await ballot.recuse({ id: "b" });
  assert.deepEqual([order(ballot), written(ballot)], [["a", "c"], "Kept"]);
});

testInTab("sending to a changed pool sends nothing, and merges the work", async (tab) => {
  const ballot = tab.load();
  write(ballot, "Kept");
  tab.service.seat.pool = poolOf("new", "a", "c");
  assert.equal(await ballot.send(), null);
  assert.deepEqual([order(ballot), ballot.status], [["a", "c", "new"], "unsent"]);
  await tab.pass(PAUSE);
  assert.deepEqual([saved(tab.service), tab.service.seat.ballot], ["Kept", null]);
});

testInTab("a ballot that is invalid for another reason is refused", async ({ service, load }) => {
  service.failNext(422, "invalid");
  await assert.rejects(load().send(), { code: "invalid" });
});

// Saving

testInTab("changes are saved together, once they pause", async ({ service, load, pass }) => {
  const ballot = load();
  write(ballot, "One");
  await pass(PAUSE - 1);
  write(ballot, "Two");
  await pass(PAUSE - 1);
  assert.deepEqual([service.asked, copiesInTab()], [[], 1]);
  await pass(1);
  assert.deepEqual([service.asked, saved(service), copiesInTab()], [["draft"], "Two", 0]);
});

testInTab("a save waits for the one before it", async ({ service, load, pass }) => {
  const [ballot, release] = [load(), service.hold()];
  write(ballot, "One");
  await pass(PAUSE);
  write(ballot, "Two");
  await pass(PAUSE);
  assert.deepEqual(service.asked, ["draft"]);
  release();
  await pass(0);
  assert.deepEqual([service.asked, saved(service)], [["draft", "draft"], "Two"]);
});

testInTab("a slow save leaves newer work in the tab", async ({ service, load, pass }) => {
  const [ballot, release] = [load(), service.hold()];
  write(ballot, "One");
  await pass(PAUSE);
  write(ballot, "Two");
  release();
  await pass(0);
  assert.deepEqual([saved(service), written(load())], ["One", "Two"]);
});

for (const status of [undefined, 429, 500, 503]) {
  testInTab(`a save that fails with ${status ?? "no answer"} is tried again`, async (tab) => {
    const errorsShown = [];
    const ballot = tab.load({ onStatusChange: () => errorsShown.push(Boolean(ballot.saveError)) });
    write(ballot, "Kept");
    tab.service.failNext(status);
    await tab.pass(PAUSE);
    await tab.pass(RETRY - 1);
    assert.deepEqual([saved(tab.service), copiesInTab()], [undefined, 1]);
    await tab.pass(1);
    assert.deepEqual([saved(tab.service), errorsShown], ["Kept", [false, true, false]]);
  });
}

testInTab("a save that is refused is not tried again, and stays in the tab", async (tab) => {
  const ballot = tab.load();
  write(ballot, "Too late");
  tab.service.failNext(409, "deadline_passed");
  await tab.pass(PAUSE);
  await tab.pass(RETRY);
  assert.deepEqual([tab.service.asked, copiesInTab()], [["draft"], 1]);
  assert.equal(ballot.saveError.code, "deadline_passed");
});

// Sending

testInTab("sending gives the receipt, and leaves no draft behind", async (tab) => {
  const ballot = tab.load();
  ballot.change(() => ballot.reviews.forEach((review) => (review.prediction = 0.5)));
  assert.match(await ballot.send(), /signed/);
  await tab.pass(RETRY);
  assert.deepEqual([tab.service.asked, ballot.status, copiesInTab()], [["ballot"], "sent", 0]);

  write(ballot, "Second thoughts");
  await tab.pass(PAUSE);
  assert.deepEqual([saved(tab.service), ballot.status], ["Second thoughts", "changed"]);
});

for (const fails of [false, true]) {
  testInTab(`sending waits for a save that ${fails ? "fails" : "succeeds"}`, async (tab) => {
    const { service, load, pass } = tab;
    service.cast(SENT);
    const [ballot, release] = [load(), service.hold()];
    write(ballot, "Final");
    if (fails) service.failNext(503);
    await pass(PAUSE);
    const sending = ballot.send();
    await pass(0);
    assert.deepEqual(service.asked, ["draft"]);
    release();
    await sending;
    await pass(RETRY);
    assert.deepEqual([service.seat.ballot.comments.a, load().status], ["Final", "sent"]);
    assert.equal(ballot.saveError, null);
  });
}

testInTab("a change made while the ballot is on its way stays unsent", async (tab) => {
  tab.service.cast(SENT);
  const [ballot, release] = [tab.load(), tab.service.hold()];
  const sending = ballot.send();
  await tab.pass(0);
  write(ballot, "Afterthought");
  await tab.pass(PAUSE);
  release();
  await sending;
  await tab.pass(0);
  assert.deepEqual([ballot.status, ballot.saveError], ["changed", null]);
  await tab.pass(PAUSE);
  assert.deepEqual([saved(tab.service), tab.service.seat.ballot], ["Afterthought", SENT]);
});

testInTab("the last change is still saved if sending fails", async ({ service, load, pass }) => {
  const ballot = load();
  write(ballot, "Kept");
  service.failNext(503);
  await assert.rejects(ballot.send(), { status: 503 });
  await pass(PAUSE);
  assert.deepEqual([saved(service), ballot.status], ["Kept", "unsent"]);
});

// Other tabs and devices

testInTab("a newer ballot from elsewhere is not overwritten, even after a recusal", async (tab) => {
  const ballot = tab.load();
  tab.service.cast(SENT);
  await ballot.recuse({ id: "b" });
  write(ballot, "Stale");
  await tab.pass(PAUSE);
  assert.match(ballot.saveError.message, /another tab or device/);
  await assert.rejects(ballot.send(), /another tab or device/);
  assert.deepEqual([tab.service.seat.ballot, tab.service.seat.draft], [SENT, null]);
});

testInTab("the tab is behind another draft or ballot, but not its own", async (tab) => {
  const ballot = tab.load();
  const isBehind = (changes) => ballot.isBehind([{ ...tab.service.seat, ...changes }]);
  ballot.change(() => ballot.reviews.forEach((review) => (review.prediction = 0.5)));
  assert.equal(isBehind({ etag: '"9"' }), false, "A reload must wait until the work is saved.");
  await tab.pass(PAUSE);

  const { draft } = tab.service.seat;
  assert.equal(isBehind({ draft: { ...draft, predictions: { c: 0.5, b: 0.5, a: 0.5 } } }), false);
  assert.equal(isBehind({ draft: { ...draft, comments: { a: "From elsewhere" } } }), true);
  assert.equal(isBehind({ etag: '"9"' }), true);
  assert.equal(isBehind({ id: 8, etag: '"9"' }), false);
});
