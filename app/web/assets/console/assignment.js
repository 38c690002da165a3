// Who reviews what: the assignment's summary, and its reviews.

import { get } from "../common/api.js";
import {
  bulletList,
  button,
  card,
  factList,
  folded,
  notice,
  paragraph,
  row,
  section,
  table,
  userText,
} from "../common/dom.js";
import { countOf, formatNumber, formatPercent, formatRange } from "../common/format.js";
import { pagedList } from "../common/paged-list.js";
import { whenReady } from "../common/waiting.js";
import { assignAfresh, firstAssignmentForm, takeLatestWarnings, update } from "./assigning.js";
import { primaryButton } from "./changes.js";
import { dropZone } from "./importing.js";
import { storedId, submissionCell, titled } from "./titles.js";

const UNMATCHED_SHOWN = 20;

const yesNo = (value) => (value ? "Yes" : "No");

function summaryFacts(summary) {
  const { reviews, seats, pool_sizes, mutual_reviews, bids, topics } = summary;
  const sizes = Object.keys(pool_sizes).map(Number);
  const unmatched = topics?.unmatched ?? [];
  return [
    factList([
      ["Reviews", formatNumber(reviews)],
      ["Ballots", formatNumber(seats)],
      ["Papers on each", formatRange({ low: Math.min(...sizes), high: Math.max(...sizes) })],
      ["Matched by text", yesNo(summary.used_text)],
      ["One way", yesNo(summary.one_way)],
      ["Pairs who review each other", formatNumber(mutual_reviews)],
      bids && ["Reviews that were bid for", formatPercent(bids.wanted / reviews)],
      bids && ["Against a bid", formatNumber(bids.unwanted)],
      topics && ["Reviews that match a topic", formatPercent(topics.matching_reviews / reviews)],
    ]),
    unmatched.length > 0 &&
      paragraph(
        `${countOf(unmatched.length, "submission has", "submissions have")} no reviewer who shares a topic: `,
        userText(unmatched.slice(0, UNMATCHED_SHOWN).join(", ")),
        unmatched.length > UNMATCHED_SHOWN ? ", and more." : ".",
      ),
  ];
}

function warningsNotice({ warnings, faults }) {
  // If the assignment is out of date, the warnings start with that and with its faults.
  const others = warnings.slice(faults.length > 0 ? 1 + faults.length : 0);
  const all = [...new Set([...takeLatestWarnings(), ...others])];
  return all.length > 0 && notice("warning", bulletList(all));
}

function summaryCard(summary, { round, progress }) {
  if (summary.reviews === 0) {
    return card(
      paragraph(
        `Each of the ${countOf(progress.submissions, "submission")} gets ${countOf(round.reviews_per_submission, "reviewer")}, with even loads and no conflicts. Nobody is told until you open the round and invite them.`,
      ),
      warningsNotice(summary),
      firstAssignmentForm(summary, round),
    );
  }
  const isOutOfDate = summary.faults.length > 0;
  return card(
    isOutOfDate &&
      notice(
        "warning",
        "The assignment is out of date. Update it, or assign afresh.",
        folded("What no longer fits", bulletList(summary.faults)),
      ),
    summaryFacts(summary),
    warningsNotice(summary),
    row(
      isOutOfDate && primaryButton("Update the assignment", () => update(summary)),
      button("Assign afresh", () => assignAfresh(summary, round)),
    ),
  );
}

function reviewsList() {
  const columns = {
    Reviewer: ({ reviewer }) => reviewer ?? "Erased",
    Submission: submissionCell,
  };
  const isAddress = (text) => /^\S+@\S+\.\w+$/.test(text);
  return pagedList({
    label: "Reviews",
    search: "A whole address, or a submission's id",
    load: titled(async ({ q, ...page }) => {
      const wanted = isAddress(q) ? { reviewer: q } : { submission: await storedId(q) };
      return get("~/assignments", { ...page, ...wanted });
    }),
    show: (items) => table("Reviews", columns, items),
    empty: "Nothing is assigned.",
  });
}

export async function assignmentView(status) {
  if (!status.isDraft) return reviewsList();
  return [
    whenReady(
      "Loading the assignment…",
      get("~/assignments/summary").then((summary) => summaryCard(summary, status)),
    ),
    folded(
      "Use an assignment of your own",
      dropZone(
        "assignments",
        "Choose a file of reviews",
        "A reviewer's address and a submission's id on each row. It replaces the whole assignment, and ends any one-way reviewing.",
      ),
    ),
    status.isAssigned && section("Who reviews what", await reviewsList()),
  ];
}
