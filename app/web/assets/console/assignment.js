// Who reviews what: making the assignment, and its summary.

import { get, post } from "../common/api.js";
import {
  bulletList,
  button,
  card,
  factList,
  folded,
  h,
  notice,
  paragraph,
  row,
  section,
  table,
  userText,
} from "../common/dom.js";
import { openDialog } from "../common/dialogs.js";
import { tickField } from "../common/fields.js";
import { countOf, formatNumber, formatPercent, formatRange } from "../common/format.js";
import { form } from "../common/forms.js";
import { pagedList } from "../common/paged-list.js";
import { whenReady } from "../common/waiting.js";
import { act, finish, linkTo, primaryButton } from "./changes.js";
import { dropZone } from "./importing.js";
import { storedId, submissionCell, titled } from "./titles.js";

const WORKING = "Finding the best assignment. A large round takes a minute or more…";
const UNMATCHED_SHOWN = 20;

const optionFields = ({ bids, topics }) => [
  bids && tickField("use_bids", "Follow the bids", { value: true }),
  topics && tickField("use_topics", "Match reviewers to their own topics", { value: true }),
];

/** Show any warnings in a dialog, since they aren't given again, and return the message. */
function withWarnings(message, warnings) {
  if (warnings?.length) openDialog("Worth knowing", bulletList(warnings));
  return message;
}

async function assign(options) {
  const { reviews, warnings } = await post("~/assignments", options);
  return withWarnings(`${countOf(reviews, "review is", "reviews are")} assigned.`, warnings);
}

function assignAfresh(summary) {
  act(
    {
      title: "Assign the reviews afresh?",
      submit: "Replace the assignment",
      working: WORKING,
      work: assign,
    },
    paragraph("The present assignment will be lost. No reviewer has seen it."),
    optionFields(summary),
  );
}

function update(summary) {
  async function work(options) {
    const { added, warnings } = await post("~/assignments/refill", options);
    return withWarnings(
      `The assignment is up to date, with ${countOf(added.length, "new review")}.`,
      warnings,
    );
  }
  act(
    { title: "Update the assignment", submit: "Update it", working: WORKING, work },
    paragraph("As many reviews as possible stay where they are."),
    optionFields(summary),
  );
}

function summaryFacts({ reviews, seats, pool_sizes, mutual_reviews, bids, topics }) {
  const sizes = Object.keys(pool_sizes).map(Number);
  const unmatched = topics?.unmatched ?? [];
  return [
    factList([
      ["Reviews", formatNumber(reviews)],
      ["Ballots", formatNumber(seats)],
      ["Papers on each", formatRange({ low: Math.min(...sizes), high: Math.max(...sizes) })],
      ["Pairs who review each other", formatNumber(mutual_reviews)],
      bids && ["Reviews that were bid for", formatPercent(bids.wanted / reviews)],
      bids && ["Against a bid", formatNumber(bids.unwanted)],
      topics && ["Reviews that match a topic", formatPercent(topics.matching_reviews / reviews)],
    ]),
    mutual_reviews > 0 &&
      notice(
        "warning",
        `${countOf(mutual_reviews, "pair")} of people would review each other, and so could trade favours. `,
        (bids || topics) &&
          "Assigning afresh without bids and topics gives fewer such pairs, but reviewers who know less about their papers.",
      ),
    unmatched.length > 0 &&
      paragraph(
        `${countOf(unmatched.length, "submission has", "submissions have")} no reviewer who shares a topic: `,
        userText(unmatched.slice(0, UNMATCHED_SHOWN).join(", ")),
        unmatched.length > UNMATCHED_SHOWN ? ", and more." : ".",
      ),
  ];
}

function summaryCard(summary, { round, progress }) {
  if (summary.reviews === 0) {
    return card(
      paragraph(
        `Each of the ${countOf(progress.submissions, "submission")} gets ${countOf(round.reviews_per_submission, "reviewer")}, with even loads and no conflicts. Nobody is told until you open the round and invite them.`,
      ),
      form(
        {
          submit: "Assign the reviews",
          working: WORKING,
          work: async (options) => finish(await assign(options)),
        },
        optionFields(summary),
      ),
      h(
        "p",
        { class: "hint" },
        "If no assignment is possible, add ",
        linkTo("people", "extra reviewers"),
        ", or ask for fewer reviews under ",
        linkTo("settings", "Settings"),
        ".",
      ),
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
    row(
      isOutOfDate && primaryButton("Update the assignment", () => update(summary)),
      button("Assign afresh", () => assignAfresh(summary)),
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
        "A reviewer's address and a submission's id on each row. It replaces the whole assignment.",
      ),
    ),
    status.isAssigned && section("Who reviews what", await reviewsList()),
  ];
}
