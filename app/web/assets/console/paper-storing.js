// Storing a batch of papers: asking first, showing progress, and saying what came of each file.

import { ask, openDialog } from "../common/dialogs.js";
import {
  badge,
  button,
  h,
  notice,
  paragraph,
  row,
  section,
  setChildren,
  table,
  userText,
} from "../common/dom.js";
import { countOf, formatNumber, formatSize } from "../common/format.js";
import { pagedList, pagesOfArray } from "../common/paged-list.js";
import { progressLine } from "../common/waiting.js";
import { primaryButton } from "./changes.js";
import { progressBar } from "./progress.js";

/** Say what a change to a paper means once the round has opened. */
export const correctionNote = ({ isDraft, isOpen }) =>
  !isDraft &&
  paragraph(
    isOpen
      ? "The round is open, so each change to a paper is a correction. Its reviewers will see that it was corrected, and everybody will see how many corrections were made. Ballots stand."
      : "The round is closed. Each change to a paper is logged, and the result stands.",
  );

export function askToStore({ files, matched }, status) {
  const size = formatSize(matched.reduce((sum, file) => sum + file.size, 0));
  const guesses = matched.filter((file) => file.note).length;
  const leftOut = files.length - matched.length;
  return ask(
    { title: `Store ${countOf(matched.length, "paper")}?`, submit: "Store them" },
    paragraph(
      `That is ${size} to send. Reviewers get copies without the authors' names in the files' properties. Names on the pages stay.`,
      leftOut > 0 && ` ${countOf(leftOut, "file is", "files are")} left out.`,
    ),
    guesses > 0 &&
      notice("warning", `This accepts ${countOf(guesses, "guess", "guesses")} at a submission.`),
    correctionNote(status),
  );
}

/**
 * Resolve to what `work` does, with its progress in a dialog. Closing the dialog aborts the `signal`
 * that `work` is given, and leaving the page needs a confirmation meanwhile.
 */
export async function withProgress({ title, verb, stop }, work) {
  const [bar, stopping] = [h("div", {}, progressLine("Starting…")), new AbortController()];
  const dialog = openDialog(
    title,
    bar,
    paragraph("Keep this page open until it is done."),
    row(button(stop, () => dialog.close())),
  );
  dialog.addEventListener("close", () => stopping.abort());
  const onProgress = (done, all) =>
    setChildren(
      bar,
      progressBar(`${verb} ${formatNumber(done)} of ${formatNumber(all)}`, done, all),
    );
  const warn = (event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  try {
    return await work({ onProgress, signal: stopping.signal });
  } finally {
    removeEventListener("beforeunload", warn);
    dialog.close();
  }
}

/** Resolve to an account of the last files: how many were stored, and each refusal and warning. */
export async function outcomeSection({ stored, failed, unsent, unusable }, { retry, dismiss }) {
  const lineOf = (kind, label, text) => (file) => ({ file, kind, label, text: text(file) });
  const lines = [
    ...failed.map(lineOf("problem", "Not stored", (file) => file.failure)),
    ...unusable.map(lineOf("problem", "Not stored", (file) => file.problem)),
    ...stored
      .filter((file) => file.warnings.length > 0)
      .map(lineOf("warning", "Stored, with a warning", (file) => file.warnings.join(" "))),
  ];
  const columns = {
    File: ({ file }) => userText(file.name),
    "What happened": ({ kind, label, text }) => [badge(kind, label), paragraph(text)],
  };
  const refused = failed.length + unusable.length;
  const again = failed.length + unsent.length;
  return section(
    "The files that you added",
    notice(
      lines.length + again > 0 ? "warning" : "good",
      `${countOf(stored.length, "paper is", "papers are")} stored.`,
      refused > 0 && ` ${countOf(refused, "file")} could not be stored.`,
      unsent.length > 0 && ` You stopped with ${countOf(unsent.length, "file")} still to send.`,
    ),
    lines.length > 0 &&
      (await pagedList({
        label: "Refusals and warnings",
        search: "Search refusals and warnings",
        load: pagesOfArray(lines, ({ file, text }) => `${file.name} ${text}`),
        show: (items) =>
          h("div", { class: "matches" }, table("Refusals and warnings", columns, items)),
      })),
    row(
      again > 0 && primaryButton(`Try ${countOf(again, "file")} again`, retry),
      button("Dismiss", dismiss),
    ),
  );
}
