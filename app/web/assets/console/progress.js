// An open round: who has sent a ballot, who is late, and what to do about it.

import { getAll, post, send } from "../common/api.js";
import { openDialog } from "../common/dialogs.js";
import {
  badge,
  bulletList,
  button,
  card,
  h,
  newId,
  notice,
  paragraph,
  row,
  section,
  table,
} from "../common/dom.js";
import { momentField } from "../common/fields.js";
import { countOf, formatDeadline, formatMoment, formatNumber } from "../common/format.js";
import { errorAt } from "../common/forms.js";
import { pagedList, pagesOf } from "../common/paged-list.js";
import { actionButton } from "../common/waiting.js";
import { act, finish } from "./changes.js";
import { closeRound } from "./closing.js";
import { copyBox } from "./links.js";
import { managePersonButton } from "./person-actions.js";
import { fillGaps } from "./refilling.js";
import { submissionCell, titled } from "./titles.js";

const STATUSES = {
  delivered: ["good", "Ballot is in"],
  partial: ["warning", "Has a paper to add"],
  missing: ["plain", "Not yet in"],
  vacated: ["plain", "Dropped out"],
  excused: ["plain", "Owes no ballot"],
};

export function progressBar(text, value, max) {
  const label = h("p", { id: newId(), class: "lead" }, text);
  return [label, h("progress", { value, max, class: "wide", "aria-labelledby": label.id })];
}

/** Resolve to a list of the reviewers, with a row for each ballot and some further columns. */
export function reviewersList(status, moreColumns, filters) {
  const columns = {
    Reviewer: ({ reviewer }) => reviewer,
    "On behalf of": (seat) => (seat.submission === null ? "Extra reviewer" : submissionCell(seat)),
    ...moreColumns,
    Actions: ({ reviewer }) => managePersonButton(reviewer, status),
  };
  return pagedList({
    label: "Reviewers",
    search: "Search addresses and ids",
    filters,
    load: titled(pagesOf("~/progress")),
    show: (items) => table("Reviewers", columns, items),
    empty: "Nobody is on this list.",
  });
}

function ballotStatus(seat, round) {
  const hasOwnDeadline = round.deadline && Date.parse(seat.deadline) > Date.parse(round.deadline);
  return [
    seat.late ? badge("problem", "Late") : badge(...STATUSES[seat.status]),
    hasOwnDeadline && h("small", {}, `Has until ${formatMoment(seat.deadline)}`),
    seat.recusals > 0 &&
      h(
        "small",
        {},
        `No. ${seat.seat} stepped back from ${seat.recusals} of ${seat.recusals + seat.pool_size}`,
      ),
  ];
}

async function remindAll() {
  const { sent, waiting } = await post("~/mailings", { kind: "reminder" });
  finish(`A reminder is on its way to ${countOf(sent + waiting, "person", "people")}.`);
}

/** With no mail server, give the chair the addresses to write to. */
async function listTheMissing() {
  const seats = await getAll("~/progress", { only: "awaited" });
  const addresses = [...new Set(seats.map((seat) => seat.reviewer))].join(", ");
  openDialog(
    "Remind them from your own mail",
    paragraph(
      "This service has no mail server. Put these addresses under Bcc. Their links still work.",
    ),
    copyBox("Their addresses", addresses),
  );
}

function extendForAll({ round }) {
  async function work(values) {
    const { deadline } = await send("PATCH", "~", values);
    if (deadline === round.deadline) throw errorAt("deadline", "Choose a later time.");
    return "The deadline is extended.";
  }
  act(
    { title: "Give everybody more time", submit: "Extend the deadline", blame: "deadline", work },
    paragraph(
      "It can't be brought forward again. Send a reminder afterwards, to tell people the new date.",
    ),
    momentField("deadline", "The new deadline", { value: round.deadline, required: true }),
  );
}

function overview(status) {
  const { round, progress, mailings, isRunning, isInvited, linksGoByMail, ballotsDue } = status;
  const owed = progress.delivered + progress.missing;
  const remind = linksGoByMail ? remindAll : listTheMissing;
  const lastReminder = mailings.findLast((mailing) => mailing.kind === "reminder");
  return card(
    progressBar(
      `${formatNumber(progress.delivered)} of ${countOf(owed, "ballot")} in`,
      progress.delivered,
      owed,
    ),
    paragraph(
      round.deadline
        ? `The deadline is ${formatDeadline(round.deadline)}. `
        : "There is no deadline. ",
      progress.partial > 0 &&
        `${countOf(progress.partial, "ballot lacks", "ballots lack")} a paper that was added later. `,
      progress.late > 0 &&
        h(
          "strong",
          { class: "error" },
          `${countOf(progress.late, "ballot is", "ballots are")} late. `,
        ),
      lastReminder && `The last reminder went out on ${formatMoment(lastReminder.created_at)}.`,
    ),
    row(
      isRunning &&
        isInvited &&
        ballotsDue > 0 &&
        actionButton("Remind those who are missing", remind, { class: "primary" }),
      isRunning && round.deadline && button("Extend the deadline…", () => extendForAll(status)),
      button("Close the round…", () => closeRound(status), {
        class: ballotsDue === 0 && "primary",
      }),
    ),
  );
}

function troubles(status) {
  const { progress } = status;
  return [
    progress.gaps > 0 &&
      notice(
        "warning",
        paragraph(
          `${countOf(progress.gaps, "review has", "reviews have")} no reviewer, after a conflict or a dropout.`,
        ),
        button("Find new reviewers…", () => fillGaps(status)),
      ),
    progress.excused > 0 &&
      notice(
        "plain",
        `${countOf(progress.excused, "ballot is", "ballots are")} no longer owed, after a withdrawal. If one won't come, manage that reviewer as having dropped out, so that their papers get another review.`,
      ),
    progress.warnings.length > 0 && notice("warning", bulletList(progress.warnings)),
  ];
}

export async function progressView(status) {
  const [awaited, late, all] = [
    ["awaited", "Still awaited"],
    ["late", "Late"],
    ["", "Everybody"],
  ];
  const filters = status.ballotsDue > 0 ? [awaited, late, all] : [all, awaited, late];
  const columns = { Ballot: (seat) => ballotStatus(seat, status.round) };
  return [
    overview(status),
    status.isRunning && troubles(status),
    section("Reviewers", await reviewersList(status, columns, filters)),
  ];
}
