// Level scoring and the floor, which shape the slots that reward good reviewing.

import { h } from "../common/dom.js";
import { menuField, tickField } from "../common/fields.js";
import { lowestShare } from "../common/format.js";
import { hasPlaces, isContest } from "../common/rules.js";

export const PROPOSED_REWARD = { contest_scoring: "level", lottery_floor: 0.25 };

const FLOORS = [0, 0.1, 0.25, 0.5];
const FEWEST_PAPERS_TO_LEVEL = 3;

/** Turn the two fields' values into settings. One that is hidden gives none. */
export const rewardSettings = ({ is_level: isLevel, lottery_floor: floor }) => ({
  ...(isLevel !== undefined && { contest_scoring: isLevel ? "level" : "pairs" }),
  ...(floor !== undefined && { lottery_floor: Number(floor) }),
});

/** Return the settings that turn off whatever these rules have no use for. */
export const turnedOffBy = (rules) => ({
  ...(!isContest(rules) && { contest_scoring: "pairs" }),
  ...(!hasPlaces(rules) && { lottery_floor: 0 }),
});

/** Whether every ballot would be long enough. With nobody in the round yet, each will be. */
const canBeLevel = (round, { submissions = 0, seats = 0 }) =>
  submissions * round.reviews_per_submission >= FEWEST_PAPERS_TO_LEVEL * seats;

const levelField = (round, sizes) =>
  tickField("is_level", "Use level scoring", {
    value: isContest(round) ? round.contest_scoring === "level" : canBeLevel(round, sizes),
    hint: "The contest scores all reviewers on equally many papers, so one conflict costs them little, but it sets a review aside for ties, and needs three papers on every ballot.",
  });

function floorField(round) {
  const floor = hasPlaces(round) ? round.lottery_floor : PROPOSED_REWARD.lottery_floor;
  const choices = [...new Set([...FLOORS, floor])]
    .sort((a, b) => a - b)
    .map((share) => [share, share ? `Leave out ${lowestShare(share)}` : "No floor"]);
  return menuField("lottery_floor", "A floor under the slots for good reviewing", choices, {
    value: floor,
    hint: "It keeps the lowest-placed work from winning one, but that slot then stays empty, and careful reviewing pays less.",
  });
}

/**
 * Create both questions, and a function that shows those that suit some settings. Each starts at the
 * round's own value or, if its rules had no use for one, at the proposal.
 */
export function rewardQuestions(round, sizes = {}) {
  const [level, floor] = [levelField(round, sizes), floorField(round)];
  function showFor(settings) {
    const mayReward = settings.lottery_slots > 0 || !settings.slots;
    const isLongEnough = settings.reviews_per_submission >= FEWEST_PAPERS_TO_LEVEL;
    level.hidden = !(mayReward && isLongEnough && isContest(settings));
    floor.hidden = !(mayReward && hasPlaces(settings));
  }
  return { element: h("div", {}, level, floor), showFor };
}
