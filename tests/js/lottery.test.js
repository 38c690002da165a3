// What the chair is told of the lottery, in cases that a real round's draw gives only by chance.

import assert from "node:assert/strict";
import { test } from "node:test";

import { h } from "../../app/web/assets/common/dom.js";
import { lotterySummary } from "../../app/web/assets/common/lottery-summary.js";
import { lastPlaceAboveTheFloor } from "../../app/web/assets/common/rules.js";
import { heatsSection } from "../../app/web/assets/report/lottery.js";
import { openTab } from "./support/browser.js";

const ROUND = {
  rule: "impartial_borda",
  lottery: "contest",
  contest_scoring: "level",
  lottery_floor: 0.25,
  lottery_slots: 3,
  submissions: 39,
};
const RANKED = Array.from({ length: 39 }, (_, at) => ({
  id: `s${at + 1}`,
  title: `<b>${at + 1}`,
  place: at + 1,
}));

const win = (place, effect) => ({ submission: `s${place}`, effect });
const textsOf = (content, selector) =>
  [...h("div", {}, content).querySelectorAll(selector)].map((one) => one.textContent);
const summaryOf = (...wins) => textsOf(lotterySummary(wins, RANKED, ROUND), "p, li");

/** Show a heat of [agreement, full agreement] pairs, whose last seat won. */
function standingsOf(...scores) {
  const seats = scores.map(([agreement, full], seat) => ({
    seat,
    agreement,
    full_agreement: full,
  }));
  const heat = { seats, winner: seats.length - 1, ...win(36, "below_floor") };
  return textsOf(heatsSection([heat], ROUND), "li");
}

test("the summary gives the place of what was selected, and of what the floor stopped", (t) => {
  openTab(t);
  const wins = [win(36, "below_floor"), win(2, "already_selected"), win(30, "selected")];
  assert.deepEqual(summaryOf(...wins), [
    "For 3 slots that reward good reviewing, the prediction contest selected:",
    "“<b>30”, from place 30 of 39",
    "No such slot goes to work past place 30, so the floor stopped this winner:",
    "“<b>36”, from place 36 of 39",
  ]);
  assert.match(summaryOf(wins[1]).join(), /selected nothing new\.$/);
});

test("of many winners, the lowest are listed", (t) => {
  openTab(t);
  const lines = summaryOf(...RANKED.slice(0, 25).map(({ place }) => win(place, "selected")));
  assert.equal(lines[1], "15 that did better than the following");
  assert.deepEqual([lines.length, lines.at(-1)], [12, "“<b>25”, from place 25 of 39"]);
});

test("the floor's place is exact where floating point is not", () => {
  assert.equal(lastPlaceAboveTheFloor({ submissions: 100, lottery_floor: 0.29 }), 71);
});

test("a heat shows the tie-break only where it decided", (t) => {
  openTab(t);
  assert.deepEqual(standingsOf([1, 6], [3, 4]), ["Seat 1: 3", "Seat 0: 1"]);
  assert.deepEqual(standingsOf([null, null], [1, 6], [3, 0], [3, 4]), [
    "Seat 3: 3 (tie-break 4)",
    "Seat 2: 3 (tie-break 0)",
    "Seat 1: 1",
    "Seat 0: no ballot",
  ]);
  assert.equal(standingsOf([3, 4], [3, 4])[0], "Seat 1: 3 (tie-break 4, won the draw)");
  assert.deepEqual(standingsOf([3, null], [3, null]), ["Seat 1: 3 (won the draw)", "Seat 0: 3"]);
});
