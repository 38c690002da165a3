// What was changed while a round was open, in words that a participant understands.

import { bulletList, paragraph } from "./dom.js";
import { countOf } from "./format.js";

export function interventionCounts({ counts, by_organizer, by_reviewer, names }) {
  const types = Object.keys(counts);
  if (types.length === 0) return paragraph("Nothing was changed while the round was open.");
  const times = (count, who) => count && `${countOf(count, "time")} by ${who}`;
  const line = (type) => {
    const counted = [
      times(by_organizer[type], "the chair"),
      times(by_reviewer[type], "a reviewer"),
    ];
    return `${names[type]}: ${counted.filter(Boolean).join(", and ")}.`;
  };
  return [paragraph("In the whole round:"), bulletList(types.map(line))];
}
