// The last check before a round opens: what blocks it, what to expect, and the opening itself.

import { get, post } from "../common/api.js";
import { bulletList, card, h, muted, notice, paragraph, section } from "../common/dom.js";
import { countOf, formatDeadline, formatRange } from "../common/format.js";
import { hasLottery, qualitySlots, RULES } from "../common/rules.js";
import { whenReady } from "../common/waiting.js";
import { act, linkTo, primaryButton } from "./changes.js";
import { comparison } from "./forecast.js";
import { ruleFacts } from "./settings.js";

const OUT_OF_DATE = { code: "invalid_assignment", message: "The assignment is out of date." };
const IN_THE_SETTINGS = ["settings", "Change the settings"];

/** Where each kind of blocker is mended. Any other is a matter of the settings. */
const REMEDIES = {
  too_few_submissions: [
    ["submissions", "Add submissions"],
    ["settings", "Accept fewer"],
  ],
  paper_missing: [
    ["papers", "Add the papers"],
    ["settings", "Make papers optional"],
  ],
  no_assignment: [["assignment", "Assign the reviews"]],
  invalid_assignment: [["assignment", "Update the assignment"]],
  deadline_passed: [["settings", "Move the deadline"]],
  draw_too_soon: [["settings", "Move the draw"]],
  too_many_seats: [
    ["submissions", "Name other reviewers"],
    ["settings", "Raise the limit"],
  ],
  pools_too_small: [IN_THE_SETTINGS, ["people", "Remove extra reviewers"]],
  author_role: [["team", "Revoke their access"]],
};

function blockerNotices(blockers) {
  // Each fault of the assignment is a blocker. One remedy mends all, and its view lists them.
  const others = blockers.filter(({ code }) => code !== OUT_OF_DATE.code);
  const remedy = ([view, label]) => linkTo(view, label, { class: "button small" });
  return (others.length < blockers.length ? [OUT_OF_DATE, ...others] : others).map(
    ({ code, message }) =>
      notice(
        "problem",
        paragraph(message),
        h("p", { class: "row" }, (REMEDIES[code] ?? [IN_THE_SETTINGS]).map(remedy)),
      ),
  );
}

function openRound({ round, isCalling }) {
  async function work() {
    await post("~/open");
    return "The round is open.";
  }
  act(
    { title: "Open the round?", submit: "Open it", working: "Opening…", next: "mail", work },
    paragraph(
      "This fixes the rules, the submissions and who reviews what. It can't be undone",
      round.bidding_until ? ", and it ends the bidding." : ".",
    ),
    isCalling &&
      notice(
        "warning",
        `The call is open until ${formatDeadline(round.submissions_until)}. Opening the round ends it now, and authors can no longer submit or change anything.`,
      ),
    paragraph(
      "You can still correct details, withdraw a submission, replace a reviewer and extend the deadline. No mail goes out until you send the invitations.",
    ),
  );
}

function readiness({ blockers, warnings, size_range, submissions }, status) {
  const { round } = status;
  const expectation =
    size_range &&
    !RULES[round.rule].followsQuota && // There a warning says it.
    ` Expect ${formatRange(size_range)} of them to be selected for the ${countOf(qualitySlots(round), "slot")}${hasLottery(round) ? " that go by quality" : ""}.`;
  return [
    blockers.length > 0 && section("What stands in the way", blockerNotices(blockers)),
    warnings.length > 0 && section("Worth knowing first", notice("warning", bulletList(warnings))),
    blockers.length === 0 &&
      card(
        h("h2", {}, "The round is ready"),
        paragraph(`It has ${countOf(submissions, "submission")}.`, expectation),
        primaryButton("Open the round…", () => openRound(status)),
      ),
  ];
}

const forecastOf = (round) =>
  get("~/forecast").then(
    (forecast) => [
      comparison(forecast, round),
      paragraph(linkTo("settings", "Choose other rules")),
    ],
    (error) => muted(error.message),
  );

export async function openingView(status) {
  return [
    ruleFacts(status.round),
    whenReady(
      "Checking the round…",
      get("~/preflight").then((found) => readiness(found, status)),
    ),
    section("What to expect", whenReady("Simulating rounds like yours…", forecastOf(status.round))),
  ];
}
