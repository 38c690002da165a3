// How one paper is shown, in full and in a line.

import { openDialog } from "../common/dialogs.js";
import { badge, button, h, longUserText, muted, paragraph, userText } from "../common/dom.js";
import { formatMoment } from "../common/format.js";
import { pagesAndSize, paperButton, paperLink } from "../common/open-paper.js";

/** Create the way to read a paper: its PDF if it has one, and else its link. */
function waysToRead(entry) {
  const main = { class: "button primary" };
  if (!entry.paper) return entry.url && paragraph(paperLink(entry, "Open the paper", main));
  return [
    h("div", { class: "row read" }, paperButton(entry, "Open the paper", main)),
    muted(
      `PDF, ${pagesAndSize(entry.paper)}`,
      entry.url && [" · ", paperLink(entry, "Open its link")],
    ),
  ];
}

export const markedTitle = (paper) => [
  paper.added && [badge("warning", "Added"), " "],
  paper.corrected_at && [badge("warning", "Corrected"), " "],
  userText(paper.title),
];

export const paperDetails = (paper) => [
  paper.corrected_at && muted(`The chair corrected this on ${formatMoment(paper.corrected_at)}.`),
  waysToRead(paper),
  paper.abstract && longUserText(paper.abstract),
];

/** Create a paper's title for a compact list. A click shows the paper, and the comment on it. */
export function titleButton(review) {
  const { paper } = review;
  const remind = () =>
    openDialog(
      userText(paper.title),
      paperDetails(paper),
      review.comment && [h("h3", {}, "Your comment"), longUserText(review.comment, "blockquote")],
    );
  return button(h("span", {}, markedTitle(paper)), remind, { class: "title" });
}
