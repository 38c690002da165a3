// The round's submissions.

import { badge, button, h, table, userText } from "../common/dom.js";
import { countOf } from "../common/format.js";
import { pagedList, pagesOf } from "../common/paged-list.js";
import { rowButton } from "./changes.js";
import { dropZone } from "./importing.js";
import { paperCell } from "./paper-actions.js";
import { addSubmission, manageSubmission } from "./submission-actions.js";

const AUTHORS_SHOWN = 4;

export function authorsText({ authors }) {
  const names = authors.slice(0, AUTHORS_SHOWN).map((author) => author.name ?? author.email);
  const more = authors.length - names.length;
  return names.join(", ") + (more > 0 ? ` and ${countOf(more, "other")}` : "");
}

export async function submissionsView(status) {
  const columnsFor = (items) => ({
    Id: ({ id }) => userText(id),
    Title: (submission) => [
      submission.withdrawn && [badge("plain", "Withdrawn"), " "],
      userText(submission.title),
      h("small", {}, userText(authorsText(submission))),
      submission.submitter && h("small", {}, `Came by the call, from ${submission.submitter}`),
    ],
    Paper: items.some(({ paper, url }) => paper || url) && paperCell,
    "Reviews on its behalf": ({ reviewer, withdrawn }) =>
      reviewer ?? (withdrawn ? "–" : badge("warning", "Nobody")),
    Actions: (submission) =>
      rowButton("Manage", submission.title, () => manageSubmission(submission, status)),
  });
  return [
    status.isDraft &&
      dropZone(
        "submissions",
        "Choose a file of submissions",
        "A web form's sheet, or an export from HotCRP, EasyChair, CMT, OpenReview, pretalx or Softconf. You see what it holds before anything is saved.",
      ),
    await pagedList({
      label: "Submissions",
      search: "Search titles, authors and ids",
      load: pagesOf("~/submissions"),
      show: (items) => table("Submissions", columnsFor(items), items),
      tools: status.isDraft && button("Add one by hand", addSubmission),
      empty: status.isCalling
        ? "Nobody has answered the call yet."
        : "There are no submissions yet.",
    }),
  ];
}
