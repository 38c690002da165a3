// Where in the console a file's fault is mended, by the fault's code.

import { linkTo } from "./changes.js";

const NEED_AN_OPTION = [
  "encoding_unknown",
  "decimal_mark_unknown",
  "sheet_unknown",
  "reviewer_unknown",
  "scores_or_constraints",
];
const IMPORTED_UNDER = {
  file_of_submissions: ["Submissions", "submissions", "Submissions"],
  file_of_reviewers: ["Reviewers", "people", "People"],
  reviewers_first: ["Reviewers", "people", "People"],
  file_of_conflicts: ["Conflicts", "conflicts", "Conflicts"],
  scores_or_constraints: ["Constraints", "conflicts", "Conflicts"],
  file_of_bids: ["Bids and scores", "bidding", "Bidding"],
  file_of_assignments: ["Assignments", "assignment", "Assignment"],
};

export const needsAnOption = (faults) => faults.some(({ code }) => NEED_AN_OPTION.includes(code));

/** List a sentence for each kind of fault that the console has a place to mend. */
export function remediesFor(faults) {
  const places = [...new Set(faults.map(({ code }) => IMPORTED_UNDER[code]))].filter(Boolean);
  return [
    ...places.map(([what, ...view]) => [`${what} are imported under `, linkTo(...view), "."]),
    ...(needsAnOption(faults) ? ["You can say so below, under “How to read the file”."] : []),
  ];
}
