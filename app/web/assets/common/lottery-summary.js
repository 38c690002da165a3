// What the slots for good reviewing selected, and which wins the floor stopped.

import { bulletList, paragraph, userText } from "./dom.js";
import { countOf, formatNumber, lotteryName } from "./format.js";
import { hasLottery, hasPlaces, lastPlaceAboveTheFloor } from "./rules.js";

const MOST_LISTED = 10;

function standing({ place, points, threshold }, ranked, round) {
  if (hasPlaces(round))
    return `from place ${formatNumber(place)} of ${formatNumber(ranked.length)}`;
  const needed = threshold === null ? "" : `, where quality needed ${formatNumber(threshold)}`;
  return `with ${countOf(points, "point")}${needed}`;
}

/** List submissions with their standings. Of many it lists the lowest, which a chair asks about. */
function listOf(decisions, ranked, round) {
  const item = (one) => ["“", userText(one.title), `”, ${standing(one, ranked, round)}`];
  const unlisted = decisions.length - MOST_LISTED;
  return bulletList([
    unlisted > 0 && `${formatNumber(unlisted)} that did better than the following`,
    ...decisions.slice(-MOST_LISTED).map(item),
  ]);
}

/** `wins` are the round's heats or its drawn tickets, and `ranked` its decisions, best first. */
export function lotterySummary(wins, ranked, round) {
  if (!hasLottery(round)) return null;
  const withEffect = (wanted) => {
    const ids = new Set(
      wins.filter(({ effect }) => effect === wanted).map((win) => win.submission),
    );
    return ranked.filter(({ id }) => ids.has(id));
  };
  const [selected, stopped] = [withEffect("selected"), withEffect("below_floor")];
  const start = `For ${countOf(round.lottery_slots, "slot that rewards", "slots that reward")} good reviewing, ${lotteryName(round)} selected`;
  return [
    selected.length > 0
      ? [paragraph(`${start}:`), listOf(selected, ranked, round)]
      : paragraph(`${start} nothing new.`),
    stopped.length > 0 && [
      paragraph(
        `No such slot goes to work past place ${formatNumber(lastPlaceAboveTheFloor(round))}, so the floor stopped ${stopped.length === 1 ? "this winner" : "these winners"}:`,
      ),
      listOf(stopped, ranked, round),
    ],
  ];
}
