// The call as anybody sees it, with the way to a personal link.

import { get, path } from "../common/api.js";
import { card, folded, h, notice, paragraph } from "../common/dom.js";
import { roundId } from "../common/link.js";
import { linkRequest, newLinkPage } from "../review/new-link.js";
import { contactLine, deadlineText, dutyNotice, whatIsWanted } from "./call.js";
import { submissionForm } from "./submission-form.js";
import { UnsentSubmission } from "./unsent-submission.js";

/** Resolve to the round's call, or to null if it has none. */
export const fetchCall = () =>
  get(path`v1/calls/${roundId()}`).catch((error) => {
    if (error.status === 404 || error.status === 422) return null;
    throw error;
  });

const startCard = () =>
  linkRequest({
    title: "Start with your address",
    about:
      "There is no password here. You get a personal link by mail, which leads to the form. " +
      "If you have submitted already, it leads to your submissions.",
    hint: "Everything about your submission and your reviews will go there.",
    onItsWay: (email) => `A link is on its way to ${email}. Open it within two days. `,
  });

const openCall = (call) => [
  h("p", { class: "lead" }, `Submit by ${deadlineText(call.submissions_until)}.`),
  whatIsWanted(call),
  dutyNotice(call),
  startCard(),
];

const endedCall = (call) => [
  notice("plain", "The call has ended, and takes no more submissions."),
  folded("What the call said", whatIsWanted(call)),
  newLinkPage(),
];

export const publicPage = (call) => [
  call.open ? openCall(call) : endedCall(call),
  contactLine(call.contact),
];

/** Show the chair the public page, and below it a form that keeps and sends nothing. */
export function previewPage(call) {
  const unsent = new UnsentSubmission({ email: "author@example.org" }, null, { isKept: false });
  const form = submissionForm(call, unsent);
  form.querySelector(".buttons .primary").disabled = true;
  return [
    notice("plain", "This is a preview. The form at the end of it can't be sent."),
    publicPage(call),
    h("h2", {}, "The form"),
    paragraph("Authors see this once they have followed their link."),
    card(form),
  ];
}
