// The report on a closed round.

import { all, get } from "./api.js";
import { pointsChart, scoresChart } from "./charts.js";
import { h, list, notice, section, table } from "./dom.js";
import { count, number, outcome } from "./words.js";

const MOST_REVIEWS = 20_000;
const NEAR_MISSES = 5;
const EFFECTS = {
  selected: "Selected",
  blank: "Blank",
  volunteer: "Went to a volunteer",
  withdrawn: "Withdrawn",
  disqualified: "Disqualified",
  already_selected: "Already selected",
};

const margin = (decision) => decision.points - (decision.threshold ?? 1);

function decisionsTable(label, decisions) {
  const clustered = decisions.some((one) => one.cluster !== null);
  const row = (one) => [
    one.id,
    h("bdi", {}, one.title),
    outcome(one),
    ...(clustered ? [one.cluster] : []),
    number(one.points),
    number(one.threshold),
    one.reviews,
  ];
  const marks = clustered ? ["Cluster", "Mean mark"] : ["Points"];
  return table(
    label,
    ["Id", "Title", "Outcome", ...marks, "Needed", "Reviews"],
    decisions.map(row),
  );
}

function tickets(result) {
  const row = (ticket, at) => [
    at + 1,
    ticket.board,
    ticket.seat ?? "–",
    ticket.submission ?? "–",
    EFFECTS[ticket.effect],
  ];
  const columns = ["Ticket", "From the reviews of", "Won by seat", "On behalf of", "Effect"];
  return section("Drawn tickets", table("Drawn tickets", columns, result.tickets.map(row)));
}

function discretionary(acceptances) {
  const rows = acceptances.map((one) => [one.submission, h("bdi", {}, one.reason)]);
  return section(
    "Accepted at the chair's discretion",
    h("p", {}, "These are outside the mechanism and its guarantees."),
    table("Discretionary acceptances", ["Id", "Reason"], rows),
  );
}

function scores(reviews, accuracy) {
  const scored = reviews.map((review) => review.score).filter((score) => score !== null);
  const sample =
    reviews.length < accuracy.reviews &&
    ` The chart shows the first ${number(reviews.length)} reviews.`;
  const miss =
    accuracy.reviews > 0 &&
    `On average, a prediction was ${number(100 * accuracy.mean_absolute_difference, 0)} percentage points from its board's approval rate.`;
  return section(
    "Reviewers' scores",
    scored.length ? scoresChart(scored) : h("p", {}, "No review was scored."),
    h("p", {}, miss, sample),
  );
}

export async function resultSections() {
  const [result, everything, reviews, accuracy, acceptances] = await Promise.all([
    get("/result"),
    all("/result/submissions"),
    all("/result/reviews", {}, MOST_REVIEWS),
    get("/result/accuracy?limit=1"),
    all("/acceptances"),
  ]);
  const decisions = everything
    .filter((one) => !one.withdrawn)
    .sort((a, b) => margin(b) - margin(a));
  const missed = decisions.filter((one) => !one.selected).slice(0, NEAR_MISSES);
  return [
    h(
      "p",
      { class: "lead" },
      `${number(result.selected.length)} of ${count(decisions.length, "submission")} selected: `,
      `${number(result.by_quality.length)} for quality, and ${number(result.by_lottery.length)} by the lottery.`,
    ),
    result.warnings.length > 0 && notice("warning", list(result.warnings)),
    decisions.length > 0 && section("Points against the threshold", pointsChart(decisions)),
    section(
      "Selected",
      decisionsTable(
        "Selected",
        decisions.filter((one) => one.selected),
      ),
    ),
    missed.length > 0 && section("Nearest misses", decisionsTable("Nearest misses", missed)),
    acceptances.length > 0 && discretionary(acceptances),
    result.tickets.length > 0 && tickets(result),
    scores(reviews, accuracy),
  ];
}
