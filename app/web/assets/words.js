// Numbers, times and outcomes, as people read them.

import { h } from "./dom.js";

export const number = (value, digits = 2) =>
  value === null ? "–" : value.toLocaleString(undefined, { maximumFractionDigits: digits });

export const percent = (share, digits = 0) => `${number(100 * share, digits)}%`;

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

export function localTime(instant) {
  if (!instant) return "None";
  const day = { weekday: "short", day: "numeric", month: "short", year: "numeric" };
  const clock = { hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  return h(
    "time",
    { datetime: instant },
    new Date(instant).toLocaleString(undefined, { ...day, ...clock }),
  );
}

export function outcome(decision) {
  if (decision.withdrawn) return "Withdrawn";
  if (decision.by_quality) return "Selected for its quality";
  if (decision.by_lottery) return "Selected by the lottery";
  if (decision.discretionary) return "Accepted at the chair's discretion";
  if (decision.disqualified) return "Disqualified: its reviewer sent no ballot";
  if (decision.threshold === null) return "Not selected: its cluster drew no slot";
  if (decision.cluster !== null && decision.points === decision.threshold) {
    return "Not selected: it tied for its cluster's last slot, and lost the draw";
  }
  return "Not selected";
}
