// The report on a closed round.

import { get, getAll } from "../common/api.js";
import { scoresChart } from "./charts.js";
import { bulletList, h, notice, section, table, userText } from "../common/dom.js";
import { bestFirst, countOf, formatNumber, lotteryName } from "../common/format.js";
import { lotterySummary } from "../common/lottery-summary.js";
import { heatsSection, ticketsSection } from "./lottery.js";
import { rankedListSections } from "./ranked-list.js";
import { thresholdSections } from "./thresholds.js";
import { hasHeats, hasLottery, hasPlaces, isContest } from "../common/rules.js";

const MOST_REVIEWS = 20_000;

function headline(round, result, decisions) {
  const fromWaitingList = decisions.filter((decision) => decision.from_waiting_list).length;
  return h(
    "p",
    { class: "lead" },
    `${formatNumber(result.selected.length)} of ${countOf(decisions.length, "submission")} selected`,
    hasLottery(round)
      ? `: ${formatNumber(result.by_quality.length)} for quality, and ${formatNumber(result.by_lottery.length)} by ${lotteryName(round)}.`
      : " for quality.",
    fromWaitingList > 0 && ` ${formatNumber(fromWaitingList)} more accepted from the waiting list.`,
  );
}

function acceptancesSections(acceptances) {
  const inOrder = acceptances.filter((acceptance) => acceptance.from_waiting_list);
  const discretionary = acceptances.filter((acceptance) => !acceptance.from_waiting_list);
  const columns = { Id: ({ submission }) => submission, Reason: ({ reason }) => userText(reason) };
  return [
    inOrder.length > 0 &&
      section(
        "Accepted from the waiting list",
        h("p", {}, "These follow the order of the places: no better place was passed over."),
        table("Acceptances from the waiting list", columns, inOrder),
      ),
    discretionary.length > 0 &&
      section(
        "Accepted at the chair's discretion",
        h("p", {}, "These are outside the mechanism and its guarantees."),
        table("Discretionary acceptances", columns, discretionary),
      ),
  ];
}

function scoresSection(round, reviews, accuracy) {
  const scored = reviews.map((review) => review.score).filter((score) => score !== null);
  const sampleNote =
    reviews.length < accuracy.reviews &&
    ` The chart shows the first ${formatNumber(reviews.length)} reviews.`;
  const accuracyNote =
    accuracy.reviews > 0 &&
    `On average, a prediction was ${formatNumber(100 * accuracy.mean_absolute_difference, 0)} percentage points from the share of that submission's reviewers who approved it.`;
  return section(
    "Reviewers' scores",
    isContest(round) &&
      scored.length > 0 &&
      h("p", {}, "These are RBTS scores. Here they are only feedback, and decide nothing."),
    scored.length ? scoresChart(scored) : h("p", {}, "No review was scored."),
    h("p", {}, accuracyNote, sampleNote),
  );
}

export async function resultSections(round) {
  const [result, allDecisions, reviews, accuracy, acceptances, heats] = await Promise.all([
    get("~/result"),
    getAll("~/result/submissions"),
    getAll("~/result/reviews", {}, MOST_REVIEWS),
    get("~/result/accuracy?limit=1"),
    getAll("~/acceptances"),
    hasHeats(round) ? getAll("~/result/heats") : [],
  ]);
  const decisions = bestFirst(allDecisions, round);
  return [
    headline(round, result, decisions),
    lotterySummary([...heats, ...result.tickets], decisions, round),
    result.warnings.length > 0 && notice("warning", bulletList(result.warnings)),
    hasPlaces(round) ? rankedListSections(decisions, round) : thresholdSections(decisions, round),
    acceptancesSections(acceptances),
    result.tickets.length > 0 && ticketsSection(result.tickets),
    heats.length > 0 && heatsSection(heats, round),
    scoresSection(round, reviews, accuracy),
  ];
}
