// Times and zones: how a time is shown, and how a form turns a local time into UTC and back.

import assert from "node:assert/strict";
import { test } from "node:test";

import { momentField, valuesIn } from "../../app/web/assets/common/fields.js";
import { formatDeadline, formatMoment, isPast } from "../../app/web/assets/common/format.js";
import { moveTo, openTab, type } from "./support/browser.js";

/** Add a test that runs in a tab in the given zone. */
const testIn = (zone, name, check) =>
  test(`${name} (${zone})`, (t) => {
    openTab(t);
    moveTo(zone);
    check(t);
  });

/** Make a form with one field for a time, and return ways to fill it in and to read it. */
function formWith(value) {
  const form = globalThis.document.createElement("form");
  form.append(momentField("deadline", "Deadline", { value }));
  const controls = [...form.querySelectorAll("input, select")];
  return {
    shown: () => controls.map((control) => control.value),
    enter: (...values) => values.forEach((typed, at) => type(controls[at], typed)),
    read: () => valuesIn(form).deadline,
    complaint: () => controls[0].validationMessage,
  };
}

function sentFor(...typed) {
  const form = formWith(null);
  form.enter(...typed);
  return form.read();
}

const SAME_MOMENTS = [
  ["UTC", "2027-03-01", "17:00", "2027-03-01T17:00:00.000Z"],
  ["Asia/Kolkata", "2027-03-01", "17:00", "2027-03-01T11:30:00.000Z"],
  ["Asia/Kathmandu", "2027-01-01", "00:00", "2026-12-31T18:15:00.000Z"],
  ["America/St_Johns", "2028-02-29", "22:00", "2028-03-01T01:30:00.000Z"],
  ["Pacific/Kiritimati", "2027-03-01", "09:00", "2027-02-28T19:00:00.000Z"],
  // On each side of the hour that the clocks skip.
  ["Europe/Berlin", "2026-03-29", "01:59", "2026-03-29T00:59:00.000Z"],
  ["Europe/Berlin", "2026-03-29", "03:00", "2026-03-29T01:00:00.000Z"],
  ["America/New_York", "2026-03-08", "01:59", "2026-03-08T06:59:00.000Z"],
  ["America/New_York", "2026-03-08", "03:00", "2026-03-08T07:00:00.000Z"],
  // On each side of the hour that they repeat. On Lord Howe Island it is half an hour.
  ["Europe/Berlin", "2026-10-25", "01:59", "2026-10-24T23:59:00.000Z"],
  ["Europe/Berlin", "2026-10-25", "03:00", "2026-10-25T02:00:00.000Z"],
  ["Australia/Lord_Howe", "2026-04-05", "01:29", "2026-04-04T14:29:00.000Z"],
  ["Australia/Lord_Howe", "2026-04-05", "02:00", "2026-04-04T15:30:00.000Z"],
];

for (const [zone, day, time, instant] of SAME_MOMENTS) {
  testIn(zone, `${day} ${time} is sent as ${instant}, and shown again as it was typed`, () => {
    assert.equal(sentFor(day, time, "local"), instant);
    assert.deepEqual(formWith(instant).shown(), [day, time, "local"]);
    assert.ok(formatMoment(instant).includes(time), formatMoment(instant));
  });
}

testIn("Europe/Berlin", "a time that the clocks skip is taken as an hour later", () => {
  const sent = sentFor("2026-03-29", "02:30", "local");
  assert.deepEqual(formWith(sent).shown(), ["2026-03-29", "03:30", "local"]);
});

testIn("Europe/Berlin", "a time that comes twice is taken as the first of the two", () => {
  assert.equal(sentFor("2026-10-25", "02:30", "local"), "2026-10-25T00:30:00.000Z");
});

testIn("Europe/Berlin", "the zone's name tells the two apart for a reader", () => {
  assert.match(formatMoment("2026-10-25T00:30:00Z"), /^25 Oct 2026.+02:30 CEST$/);
  assert.match(formatMoment("2026-10-25T01:30:00Z"), /^25 Oct 2026.+02:30 CET$/);
});

testIn("Asia/Kolkata", "a time is shown with the reader's own day and offset", () => {
  assert.match(formatMoment("2026-12-31T20:00:00Z"), /^1 Jan 2027.+01:30 GMT\+5:30$/);
  assert.match(formatDeadline("2026-12-31T20:00:00Z"), /^1 Jan 2027.+01:30 GMT\+5:30$/);
});

testIn("Asia/Kolkata", "23:59, or no time of day, lasts to the end of the day", () => {
  assert.equal(sentFor("2027-03-01", "23:59", "local"), "2027-03-01T18:29:59.999Z");
  assert.equal(sentFor("2027-03-01", "", "local"), "2027-03-01T18:29:59.999Z");
});

testIn("UTC", "a field without a day reads as null", () => {
  assert.deepEqual(formWith(null).shown(), ["", "23:59", "AoE"]);
  assert.equal(formWith(null).read(), null);
});

for (const zone of ["UTC", "Pacific/Kiritimati", "Asia/Kolkata", "America/Los_Angeles"]) {
  testIn(zone, "a day's end anywhere on Earth is the same day for every reader", () => {
    const stored = "2027-03-02T11:59:59.999999Z";
    assert.equal(sentFor("2027-03-01"), "2027-03-01T23:59:59.999999 AoE");
    assert.deepEqual(formWith(stored).shown(), ["2027-03-01", "23:59", "AoE"]);
    assert.equal(formatDeadline(stored), "1 Mar 2027, anywhere on Earth");
    assert.equal(formatDeadline("2027-03-02T17:29:59+05:30"), "1 Mar 2027, anywhere on Earth");
    assert.doesNotMatch(formatDeadline("2027-03-02T12:00:00Z"), /anywhere/);
  });

  testIn(zone, "a day can be chosen until it has ended anywhere on Earth", (t) => {
    const form = formWith(null);
    const complaintAt = (now) => {
      t.mock.method(Date, "now", () => Date.parse(now));
      form.enter("2027-03-01");
      return form.complaint();
    };
    assert.equal(complaintAt("2027-03-02T11:59:59Z"), "");
    assert.equal(complaintAt("2027-03-02T12:00:00Z"), "That time has passed.");
  });
}

testIn("Asia/Kolkata", "a local time that has passed is refused until it is mended", (t) => {
  t.mock.method(Date, "now", () => Date.parse("2027-03-01T11:30:30Z"));
  const form = formWith(null);
  form.enter("2027-03-01", "17:00", "local");
  assert.equal(form.complaint(), "That time has passed.");
  form.enter("2027-03-01", "17:01");
  assert.equal(form.complaint(), "");
});

testIn("America/New_York", "a deadline is past only after its last moment", (t) => {
  t.mock.method(Date, "now", () => Date.parse("2027-03-01T12:00:00Z"));
  assert.equal(isPast("2027-03-01T11:59:59.999999Z"), true);
  assert.equal(isPast("2027-03-01T17:30:00+05:30"), false);
  assert.equal(isPast(null), false);
});
