// What a call asks for, by when, and what it asks in return.

import { bulletList, h, longUserText, notice, paragraph, userText } from "../common/dom.js";
import { countOf, formatDeadline, formatMoment } from "../common/format.js";
import { hasLottery } from "../common/rules.js";

/** Write a deadline in the reader's own zone, and also as the chair set it, if that differs. */
export function deadlineText(instant) {
  const [here, asSet] = [formatMoment(instant), formatDeadline(instant)];
  return here === asSet ? here : `${here} (the end of ${asSet})`;
}

/** Name whom to write to, with a link to their address. */
export function contactLink(contact) {
  if (!contact) return "the chair";
  const href = `mailto:${contact.email.split("@").map(encodeURIComponent).join("@")}`;
  const link = h("a", { href }, userText(contact.email));
  return contact.name ? [userText(contact.name), " at ", link] : link;
}

export const contactLine = (contact) =>
  contact &&
  h(
    "p",
    { class: "contact muted" },
    "If you have a question, write to ",
    contactLink(contact),
    ".",
  );

function costOfAMissingBallot(call) {
  if (call.missing_ballot === "disqualify") return "the submission is disqualified";
  if (hasLottery(call)) return "the submission loses any chance of a slot for good reviewing";
  return "those papers each get one review fewer";
}

/** List how much there is to review, by when, and what it costs not to. */
export const dutyList = (call) =>
  bulletList([
    `For each submission, one of its authors reviews about ${countOf(call.reviews_per_submission, "other paper")}.`,
    call.deadline
      ? `The reviews are due by ${deadlineText(call.deadline)}.`
      : "The chair has yet to say when the reviews are due.",
    `If they don't come, ${costOfAMissingBallot(call)}.`,
  ]);

export const dutyNotice = (call) =>
  notice("warning", h("h2", {}, "Submitting means reviewing"), dutyList(call));

/** Create the chair's own text, with the topics and what has to be sent. */
export const whatIsWanted = (call) => [
  call.call && longUserText(call.call),
  call.topics.length > 0 &&
    paragraph(h("strong", {}, "Topics: "), userText(call.topics.join(" · "))),
  paragraph(
    call.papers === "required"
      ? "A submission needs a title, an abstract and a PDF."
      : "A submission needs a title and an abstract. You may add a PDF.",
  ),
];

/** Say what follows the call. */
export const whatComesNext = (round) => [
  h("h2", {}, "What comes next"),
  paragraph(
    round.bidding_until &&
      `When the call has ended, those who review can say which papers they would like, until ${formatMoment(round.bidding_until)}. `,
    round.bidding_until
      ? "Then they get their papers"
      : "After the call, those who review get their papers",
    round.deadline ? `, and have until ${deadlineText(round.deadline)}. ` : ". ",
    "All of that happens on this page, and so does the result. Keep your link.",
  ),
];
