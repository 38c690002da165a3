// Tells a reviewer what to predict, and how their ballot counts under the round's rules.

import { paragraph } from "../common/dom.js";
import { formatPercent, lowestShare } from "../common/format.js";
import { hasFloor, hasHeats, hasLottery, isContest, isLevel } from "../common/rules.js";

export function predictionQuestion(round, seat) {
  const usual = formatPercent(seat.base_rate);
  const favours = round.ballot === "ranking" ? `ranks it in their top ${usual}` : "approves it";
  return `Give each paper's chance that another reviewer ${favours}: for an average paper, that is about ${usual}.`;
}

function howPredictionsAreScored(round) {
  if (!isContest(round)) {
    return "Each prediction is compared with what another reviewer really said. The nearer it comes, the higher you score.";
  }
  return (
    "Only the order of your predictions counts: you score by putting the papers in the order that " +
    "the other reviewers do. Your own opinion is free to differ, and only settles ties."
  );
}

function reward(round, seat) {
  if (seat.volunteer || !hasLottery(round))
    return "No slot depends on your score, but you and the chair will see it.";
  if (!isContest(round))
    return "A lottery gives a few slots for good reviewing, and a higher score raises your own paper's chance.";
  return "Some reviewers are drawn at random into small groups. The best score in each group wins a slot for that reviewer's own paper.";
}

export const howItCounts = (round, seat) => [
  paragraph(
    "Your opinion helps to decide which papers are accepted. ",
    !seat.volunteer && "Marking others down can't get your own paper accepted for its quality.",
  ),
  paragraph(
    howPredictionsAreScored(round),
    isLevel(round) &&
      " Everybody is scored on the same number of papers, drawn at random, and you learn only at the end which those were.",
  ),
  paragraph(
    reward(round, seat),
    !seat.volunteer &&
      hasFloor(round) &&
      ` A paper that its reviewers place in ${lowestShare(round.lottery_floor)} can't get such a slot, even with a win.`,
  ),
];

/** Say what a conflict costs a reviewer in the contest, where a slot depends on that. */
export function costOfSteppingBack(round, seat) {
  if (seat.volunteer || !hasHeats(round)) return null;
  return paragraph(
    isLevel(round)
      ? "Stepping back from one paper costs little of your chance of a slot for good reviewing, but a second can cost nearly all of it."
      : "With fewer papers to be scored on, you are much less likely to win a slot for good reviewing. If you have a conflict, please step back all the same.",
  );
}
