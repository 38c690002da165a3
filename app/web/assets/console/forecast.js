// What a chair can expect of a round, under each choice of rules, from simulated reviewers.

import { post, withQuery } from "../common/api.js";
import { openDialog } from "../common/dialogs.js";
import { h, muted, notice, setChildren, table } from "../common/dom.js";
import { numberField } from "../common/fields.js";
import { formatNumber, formatPercent, formatRange } from "../common/format.js";
import { form } from "../common/forms.js";
import { hasFloor, hasLottery, isContest, isLevel, LOTTERIES, RULES } from "../common/rules.js";

/** Write a chance to two significant digits, since in a large round it can be far below 1%. */
const formatChance = (share) =>
  `${(100 * share).toLocaleString(undefined, { maximumSignificantDigits: 2 })}%`;

/** Name a row's lottery, with those of the round's settings that its rules can use. */
function lotteryOf({ rule, lottery }, round) {
  const asInTheRow = { ...round, rule, lottery };
  const extras = [isLevel(asInTheRow) && "level scoring", hasFloor(asInTheRow) && "a floor"];
  const named = extras.filter(Boolean).join(" and ");
  return [LOTTERIES[lottery].title, named && `, with ${named}`];
}

export function comparison(forecast, round) {
  const withLottery = hasLottery(round);
  // With no lottery slots the kind of lottery changes nothing, so each rule is listed once.
  const prospects = forecast.rules.filter((prospect) => withLottery || !isContest(prospect));
  const isChosen = ({ rule, lottery }) =>
    rule === round.rule && (!withLottery || lottery === round.lottery);
  const isUsual = ({ rule }) => !RULES[rule].needsClusters;
  prospects.sort((a, b) => isChosen(b) - isChosen(a) || isUsual(b) - isUsual(a));
  const name = (prospect) => [
    isChosen(prospect)
      ? h("strong", {}, RULES[prospect.rule].title, " (your choice)")
      : RULES[prospect.rule].title,
    withLottery && h("small", {}, lotteryOf(prospect, round)),
  ];
  const columns = {
    Rules: name,
    [`Selected, for ${round.slots} slots`]: (prospect) => [
      formatNumber(prospect.selected, 1),
      h("small", {}, `${formatRange(prospect)}, nine times in ten`),
    ],
    "Share of the best found": (prospect) => formatPercent(prospect.recall),
    "A careful reviewer's chance":
      withLottery && ((prospect) => formatChance(prospect.careful_chance)),
    "An idle reviewer's chance": withLottery && ((prospect) => formatChance(prospect.idle_chance)),
  };
  return [
    table("The rules side by side", columns, prospects),
    muted(
      "Each row decides the same simulated ballots. ",
      withLottery &&
        "A chance is that of winning a slot for good reviewing, while all others take care. An idle reviewer reads nothing. ",
      hasFloor(round) && "A win that the floor stops doesn't count.",
    ),
  ];
}

/** Compare the rules in a dialog, for settings that need not be saved yet. */
export function compareRules(settings, submissions) {
  const title = "Compare the rules";
  if (!settings.slots || !settings.reviews_per_submission) {
    return openDialog(
      title,
      notice("plain", "First say how many you will accept, and how many reviews each gets."),
    );
  }
  const result = h("div");
  async function work({ expected }) {
    setChildren(result);
    const named = { ...settings, name: settings.name ?? title };
    const forecast = await post(withQuery("v1/forecasts", { submissions: expected }), named);
    setChildren(result, comparison(forecast, settings));
  }
  const question = form(
    { submit: "Compare", working: "Simulating rounds…", blame: "expected", work },
    numberField("expected", "How many submissions do you expect?", {
      value: submissions > settings.slots ? submissions : 3 * settings.slots,
      required: true,
      min: settings.slots + 1,
    }),
  );
  openDialog(title, question, result).classList.add("wide");
  question.requestSubmit();
}
