// Formats numbers, times and outcomes for people to read.

import { hasFloor, hasHeats, hasPlaces, isContest, isLevel } from "./rules.js";

export const formatNumber = (value, digits = 2) =>
  value === null ? "–" : value.toLocaleString(undefined, { maximumFractionDigits: digits });

export const formatPercent = (share, digits = 0) => `${formatNumber(100 * share, digits)}%`;

export const formatRange = ({ low, high }) =>
  low === high ? formatNumber(low) : `${formatNumber(low)} to ${formatNumber(high)}`;

/** Write a file's size, as in "340 KB" and "2.1 MB". */
export function formatSize(bytes) {
  if (bytes < 2 ** 20) return `${formatNumber(Math.ceil(bytes / 2 ** 10))} KB`;
  const [amount, unit] = bytes < 2 ** 30 ? [bytes / 2 ** 20, "MB"] : [bytes / 2 ** 30, "GB"];
  return `${formatNumber(amount, 1)} ${unit}`;
}

/** Write an amount with its noun, as in "1 review" and "2 reviews". */
export const countOf = (amount, noun, plural = `${noun}s`) =>
  `${formatNumber(amount)} ${amount === 1 ? noun : plural}`;

/** Write a time in the reader's own zone. */
export function formatMoment(instant) {
  const day = { day: "numeric", month: "short", year: "numeric" };
  const clock = { hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  return new Date(instant).toLocaleString(undefined, { ...day, ...clock });
}

const ANYWHERE_ON_EARTH = "Etc/GMT+12";

/** Write a deadline as the chair set it: as a day, if it is that day's end anywhere on Earth. */
export function formatDeadline(instant) {
  const there = (options) =>
    new Date(instant).toLocaleString(undefined, { timeZone: ANYWHERE_ON_EARTH, ...options });
  const endsADay = new Date(instant).toISOString().includes("T11:59:");
  return endsADay ? `${there({ dateStyle: "medium" })}, anywhere on Earth` : formatMoment(instant);
}

export const isPast = (instant) => Boolean(instant) && Date.parse(instant) < Date.now();

/** Name what gives the round's lottery slots, as in "selected by the lottery". */
export const lotteryName = (round) => (isContest(round) ? "the prediction contest" : "the lottery");

const SHARES = { 0.1: "tenth", 0.25: "quarter", 0.5: "half" };

/** Name the places below a floor, as in "the lowest quarter". */
export const lowestShare = (floor) => `the lowest ${SHARES[floor] ?? formatPercent(floor)}`;

/** Name a round's scoring and its floor, where it has them, as pairs for a `factList`. */
export const rewardFacts = (round) => [
  hasHeats(round) && ["Scoring", isLevel(round) ? "Level" : "On all pairs of papers"],
  hasFloor(round) && ["Floor", `Leaves out ${lowestShare(round.lottery_floor)}`],
];

export function outcomeText(decision, round) {
  if (decision.withdrawn) return "Withdrawn";
  if (decision.by_quality) return "Selected for its quality";
  if (decision.by_lottery) return `Selected by ${lotteryName(round)}`;
  if (decision.from_waiting_list) return "Accepted from the waiting list";
  if (decision.discretionary) return "Accepted at the chair's discretion";
  if (decision.disqualified) return "Disqualified: its reviewer sent no ballot";
  if (decision.next_in_line) return "Next in line";
  if (hasPlaces(round)) return "Not selected";
  if (decision.threshold === null) return "Not selected: its cluster drew no slot";
  if (decision.cluster !== null && decision.points === decision.threshold) {
    return "Not selected: it tied for its cluster's last slot, and lost the draw";
  }
  return "Not selected";
}

const pointsOverThreshold = (decision) => decision.points - (decision.threshold ?? 1);

/** Sort decisions by their places or, under a rule that has none, by their points to spare. */
export function bestFirst(decisions, round) {
  const order = hasPlaces(round)
    ? (a, b) => a.place - b.place || b.points - a.points
    : (a, b) => pointsOverThreshold(b) - pointsOverThreshold(a);
  return decisions.filter((decision) => !decision.withdrawn).sort(order);
}
