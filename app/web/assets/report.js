// The organizer's report.

import { all, call, get, hasLink } from "./api.js";
import { action, confirmed, facts, h, list, notice, save, section, show, table } from "./dom.js";
import { resultSections } from "./report-result.js";
import { count, localTime, number, percent } from "./words.js";

const RULES = {
  peer_nomination: "PeerNomination",
  partition: "Partition",
  exact_dollar_partition: "ExactDollarPartition",
};
const STATES = { draft: "Not yet open", open: "Open for reviews" };

const warnings = (texts) => texts.length > 0 && notice("warning", list(texts));

function overview(round) {
  return facts([
    ...(round.closed_at ? [] : [["State", STATES[round.state]]]),
    ["Slots", `${number(round.slots)}, with ${number(round.lottery_slots)} by lottery`],
    ["Reviews a submission", round.reviews_per_submission],
    ["Rule", `${RULES[round.rule]}, by ${round.ballot}`],
    round.closed_at
      ? ["Closed", localTime(round.closed_at)]
      : ["Deadline", localTime(round.deadline)],
    ...(round.freeze_at ? [["Draw", localTime(round.randomness.draw_at)]] : []),
  ]);
}

function forecastTable({ careful, noisy }, round) {
  const rows = {
    "Selected, on average": (prospect) => number(prospect.selected, 1),
    "Selected, nine times in ten": (prospect) =>
      `${number(prospect.low)} to ${number(prospect.high)}`,
    [`Chance of more than ${round.slots}`]: (prospect) => percent(prospect.chance_over_slots),
    [`Share of the best ${round.slots} found`]: (prospect) => percent(prospect.recall),
    "Lottery slots left empty": (prospect) => number(prospect.empty_lottery_slots, 1),
  };
  const cells = Object.entries(rows).map(([name, of]) => [name, of(careful), of(noisy)]);
  return table("Forecast", ["With simulated reviewers", "Careful", "Noisy"], cells);
}

async function draftSections(round) {
  const [preflight, forecast] = await Promise.all([
    get("/preflight"),
    get("/forecast").catch((error) => error),
  ]);
  const blockers = preflight.blockers.map((blocker) => blocker.message);
  const advice = new Set([...preflight.warnings, ...(forecast.warnings ?? [])]);
  return [
    section(
      "Before opening",
      h(
        "p",
        {},
        `The round has ${count(preflight.submissions, "submission")} and ${count(preflight.seats, "seat")}.`,
      ),
      blockers.length
        ? notice("problem", "It can't open yet:", list(blockers))
        : notice("good", "It is ready to open."),
      warnings([...advice]),
    ),
    section(
      "Forecast",
      forecast instanceof Error ? h("p", {}, forecast.message) : forecastTable(forecast, round),
    ),
  ];
}

async function openSections(round) {
  const progress = await get("/progress?limit=1");
  const awaited = (
    await Promise.all(["missing", "partial"].map((status) => all("/progress", { status })))
  ).flat();
  const owed = progress.delivered + progress.missing;
  const status = (seat) => {
    if (seat.late) return h("strong", { class: "error" }, "Late");
    return seat.status === "partial" ? "Pool grew since the ballot" : "Not yet in";
  };
  const row = (seat) => [
    seat.reviewer,
    seat.seat,
    seat.submission ?? "Volunteer",
    localTime(seat.deadline),
    status(seat),
  ];
  return [
    section(
      "Progress",
      h(
        "p",
        { id: "progress" },
        `${number(progress.delivered)} of ${count(owed, "ballot")} in; ${number(progress.late)} late.`,
      ),
      h("progress", { value: progress.delivered, max: owed, "aria-labelledby": "progress" }),
      warnings([
        ...round.warnings,
        ...(progress.excused
          ? [
              `${count(progress.excused, "seat")} of withdrawn submissions may never deliver. Vacate them to refill their reviews.`,
            ]
          : []),
        ...(progress.gaps
          ? [`Boards are short of ${count(progress.gaps, "review")}. Refill the assignment.`]
          : []),
      ]),
    ),
    awaited.length > 0 &&
      section(
        "Still awaited",
        table(
          "Still awaited",
          ["Reviewer", "Seat", "On behalf of", "Deadline", "Status"],
          awaited.sort((a, b) => b.late - a.late).map(row),
        ),
      ),
  ];
}

async function pins(round) {
  const { key } = await (await fetch("v1/key")).json();
  const command = `peerbts verify BUNDLE \\\n  --key ${key} \\\n  --commitment ${round.commitment}`;
  const advice = round.state === "open" ? "Send this to all participants now. " : "";
  return section(
    "Checking the result",
    h("p", {}, advice, "Anyone with a bundle can run:"),
    h("pre", {}, command),
  );
}

function downloads(round) {
  const file = (label, name, path) =>
    action(label, async () => save(`peerbts-${name}`, await (await call("GET", path)).blob()));
  const csv = (label, kind) => file(label, `${kind}.csv`, `/exports/${kind}`);
  const links = action("New personal links", async () => {
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    const question =
      "Issue a new link for every reviewer and author? Earlier links stay valid. Keep the file private." +
      (local
        ? ` The links will point at ${location.host}, which works on this computer only.`
        : "");
    if (!(await confirmed(question, "Issue links"))) return;
    const request = { include_authors: true, base_url: new URL(".", location.href).href };
    save("peerbts-links.csv", await (await call("POST", "/links", request)).blob());
  });
  const afterwards = [
    csv("Decisions", "decisions"),
    csv("Scores", "scores"),
    csv("Decisions for HotCRP", "hotcrp-decisions"),
    csv("Decisions for OpenReview", "openreview-decisions"),
    file("Auditor's bundle", "bundle.json", "/audit/bundle"),
    file("Public bundle", "public-bundle.json", "/audit/bundle?kind=public"),
  ];
  const always = [
    links,
    csv("Assignments", "assignments"),
    csv("Progress", "progress"),
    csv("Log", "log"),
  ];
  const buttons = h("div", { class: "row" }, round.state === "closed" && afterwards, always);
  return h("div", { class: "screen-only" }, section("Downloads", buttons));
}

function signIn(problem) {
  const field = (label, type) =>
    h("label", {}, label, h("input", { type, required: true, autocomplete: "off" }));
  const onsubmit = (event) => {
    event.preventDefault();
    const [round, token] = [...event.target.querySelectorAll("input")].map((input) =>
      input.value.trim(),
    );
    location.hash = new URLSearchParams({ round, token });
  };
  show(
    "Round report",
    problem && h("div", { role: "alert" }, notice("problem", problem)),
    h(
      "form",
      { onsubmit, class: "card sign-in" },
      field("The round's id", "text"),
      field("An organizer's token", "password"),
      h("button", { class: "primary" }, "Show the report"),
    ),
  );
}

async function start() {
  if (!hasLink) return signIn();
  const round = await get("");
  const sections = { draft: draftSections, open: openSections, closed: resultSections }[
    round.state
  ];
  show(
    round.name,
    overview(round),
    await sections(round),
    round.commitment && (await pins(round)),
    downloads(round),
  );
}

start().catch((error) => signIn(error.message));
