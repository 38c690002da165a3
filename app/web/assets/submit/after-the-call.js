// A person's submissions once they can't be changed, and any typing that was never sent.

import { ask } from "../common/dialogs.js";
import {
  button,
  folded,
  h,
  longUserText,
  notice,
  paragraph,
  row,
  userText,
} from "../common/dom.js";
import { contactLink } from "./call.js";
import { authorList, lacksItsPdf, submissionCard } from "./submission-card.js";
import { UnsentSubmissions } from "./unsent-submission.js";

/** Ask whether to throw typing away, and do it. Resolves to whether it was. */
export const askToDiscard = (unsent) =>
  ask(
    {
      title: "Discard what you typed?",
      submit: "Discard it",
      danger: true,
      work: () => unsent.discard(),
    },
    paragraph(unsent.submission ? "The submission stays as it is." : "It has not been submitted."),
  );

function neverSent(round, unsent) {
  const { title, abstract, url, topics, authors } = unsent.content;
  const element = notice(
    "warning",
    h("h2", {}, unsent.submission ? "These changes were not sent" : "This was not submitted"),
    paragraph(
      "The call ended first. The text is only in this browser. To ask for more time, write to ",
      contactLink(round.contact),
      ".",
    ),
    h("p", { class: "paper-title" }, userText(title)),
    [abstract, topics.join(" · "), url].map((text) => text && longUserText(text)),
    authorList(authors.filter(({ name, email }) => name || email)),
    row(button("Discard it", async () => (await askToDiscard(unsent)) && element.remove())),
  );
  return element;
}

/** Show what was typed and not sent, so that it can be copied, or sent if more time is given. */
export function typingLeftOver({ round, me, submissions }, typing = new UnsentSubmissions(me)) {
  typing.settle(submissions);
  return [null, ...submissions.filter((one) => !one.withdrawn)]
    .map((submission) => typing.of(submission))
    .filter((unsent) => unsent.hasChanges)
    .map((unsent) => neverSent(round, unsent));
}

const cards = (page) => page.submissions.map((submission) => submissionCard(page, submission));

export const submissionsInView = (page) =>
  page.submissions.length > 0 && [h("h2", {}, "Your submissions"), cards(page)];

/** Fold the submissions away, on a page where something else is to be done. */
export function submissionsFolded(page) {
  const { round, submissions } = page;
  if (submissions.length === 0) return null;
  const lacksOne = round.state === "draft" && submissions.some((one) => lacksItsPdf(round, one));
  return folded(
    ["Your submissions", lacksOne && " (a PDF is missing)"],
    h("h2", { class: "unseen" }, "Your submissions"),
    cards(page),
  );
}
