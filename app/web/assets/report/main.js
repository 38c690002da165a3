// The printable report on a closed round. Any other link to it leads to the console.

import { get } from "../common/api.js";
import { button, factList, h, paragraph, section, showPage } from "../common/dom.js";
import { formatMoment, formatNumber, rewardFacts } from "../common/format.js";
import { interventionCounts } from "../common/interventions.js";
import { hideToken, roundId, token } from "../common/link.js";
import { hasLottery, LOTTERIES, RULES, verifyCommand } from "../common/rules.js";
import { problemNotice } from "../common/waiting.js";
import { resultSections } from "./result.js";

const consoleLink = () => `console${location.hash}`;

const overview = (round) =>
  factList([
    ["Slots", formatNumber(round.slots)],
    ["Reviews a submission", round.reviews_per_submission],
    ["Rule", `${RULES[round.rule].title}, by ${round.ballot}`],
    hasLottery(round) && [
      "Lottery",
      `${LOTTERIES[round.lottery].title}, for ${formatNumber(round.lottery_slots)}`,
    ],
    ...rewardFacts(round),
    ["Closed", formatMoment(round.closed_at)],
  ]);

async function start() {
  hideToken();
  const round = roundId() && token() && (await get("~"));
  if (round?.state !== "closed") return location.replace(consoleLink());
  showPage(
    round.name,
    h(
      "p",
      { class: "row screen-only" },
      button("Print", () => print()),
      h("a", { href: consoleLink() }, "Go to the console"),
    ),
    overview(round),
    await resultSections(round),
    section("Changes while the round was open", interventionCounts(await get("~/interventions"))),
    section(
      "Checking the result",
      paragraph("Anyone with an audit bundle can run:"),
      h("pre", {}, verifyCommand(round)),
    ),
  );
}

addEventListener("hashchange", () => location.reload());
start().catch((error) => {
  if (error.status === 401) location.replace(consoleLink());
  else showPage("Round report", problemNotice(error));
});
