// Reading what reviewers wrote, and withholding a comment from its authors.

import { get, getAll, path, send } from "../common/api.js";
import { badge, h, longUserText, paragraph, table } from "../common/dom.js";
import { pagedList, pagesOfArray } from "../common/paged-list.js";
import { finish, rowButton } from "./changes.js";
import { storedId, submissionCell, titled } from "./titles.js";

const MOST_SUBMISSIONS_AT_ONCE = 1000;

async function toggle({ seat, submission, hidden }) {
  await send("PATCH", path`~/comments/${seat}/${submission}`, { hidden: !hidden });
  finish(hidden ? "The authors will see this comment." : "The comment is withheld.");
}

const COLUMNS = {
  Submission: submissionCell,
  Comment: ({ text, hidden, reviewer }) => [
    hidden && badge("warning", "Withheld"),
    longUserText(text),
    h("small", {}, `By ${reviewer ?? "somebody who was erased"}`),
  ],
  Actions: (comment) =>
    rowButton(
      comment.hidden ? "Show" : "Withhold",
      `the comment by ${comment.reviewer} on ${comment.submission}`,
      () => toggle(comment),
    ),
};

/** Load all comments, so that they can be grouped and searched. A huge round's come page by page. */
async function commentsOf({ submissions }) {
  if (submissions > MOST_SUBMISSIONS_AT_ONCE) {
    const load = async ({ q, ...page }) =>
      get("~/comments", { ...page, submission: await storedId(q) });
    return { search: "A submission's id", load: titled(load) };
  }
  const byId = (a, b) => a.submission.localeCompare(b.submission, undefined, { numeric: true });
  const comments = (await getAll("~/comments")).sort(byId);
  const textOf = ({ submission, reviewer, text }) => `${submission} ${reviewer} ${text}`;
  return { search: "Search the comments", load: titled(pagesOfArray(comments, textOf)) };
}

export async function commentsView({ progress }) {
  return [
    paragraph(
      "Authors read these unsigned. Withhold any that is abusive or gives its writer away. The authors are then told only that one was withheld.",
    ),
    await pagedList({
      label: "Comments",
      ...(await commentsOf(progress)),
      show: (items) => table("Comments", COLUMNS, items),
      empty: "No reviewer left a comment.",
    }),
  ];
}
