// What a chair can do with one submission's paper: open, add, replace or remove it.

import { send } from "../common/api.js";
import { openDialog } from "../common/dialogs.js";
import {
  bulletList,
  button,
  h,
  notice,
  paragraph,
  row,
  setChildren,
  userText,
} from "../common/dom.js";
import { fileZone } from "../common/file-zone.js";
import { pagesAndSize, paperButton, paperLink, paperRoute } from "../common/open-paper.js";
import { whenReady } from "../common/waiting.js";
import { act, finish } from "./changes.js";
import { storePaper } from "./paper-batch.js";
import { sizeProblem } from "./paper-files.js";
import { correctionNote } from "./paper-storing.js";

/** Create a table's cell, from which the submission's paper and link can be opened. */
export const paperCell = (submission) =>
  (submission.paper || submission.url) &&
  h(
    "div",
    { class: "paper" },
    submission.paper && [
      paperButton(submission, "Open", { class: "small" }),
      h("small", {}, pagesAndSize(submission.paper)),
    ],
    submission.url && h("span", { class: "short" }, paperLink(submission, "Link")),
  );

export function choosePaper(submission, status) {
  const outcome = h("div");
  async function store(file) {
    if (sizeProblem(file)) throw new Error(sizeProblem(file));
    const { warnings, ...paper } = await storePaper(submission.id, file.name, file);
    const message = `The paper is stored: ${pagesAndSize(paper)}.`;
    if (warnings.length === 0) dialog.close();
    finish(dialog.open ? null : [message, ...warnings].join(" "));
    return [
      h("div", { role: "alert" }, paragraph(message), notice("warning", bulletList(warnings))),
      row(button("Done", () => dialog.close())),
    ];
  }
  const dialog = openDialog(
    submission.paper ? "Replace the paper" : "Add the paper",
    paragraph("For “", userText(submission.title), "”."),
    correctionNote(status),
    fileZone(
      "Choose a PDF",
      "It is stored at once, without the authors' names in its properties.",
      ([file]) => file && setChildren(outcome, whenReady("Storing the paper…", store(file))),
      { accept: ".pdf,application/pdf" },
    ),
    outcome,
  );
}

function removePaper(submission, status) {
  const work = async () => {
    await send("DELETE", paperRoute(submission.id));
    return "The paper is removed.";
  };
  act(
    { title: "Remove this paper?", submit: "Remove it", danger: true, work },
    paragraph("“", userText(submission.title), "” will stay in the round, with no PDF."),
    correctionNote(status),
  );
}

/** List the actions on a submission's paper, for `offerActions`. */
export const paperActions = (submission, status) => [
  !submission.withdrawn && {
    label: submission.paper ? "Replace its paper" : "Add its paper",
    hint: "The PDF that its reviewers read.",
    run: () => choosePaper(submission, status),
  },
  submission.paper && {
    label: "Remove its paper",
    hint: "The submission stays.",
    run: () => removePaper(submission, status),
  },
];
