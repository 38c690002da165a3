// Writing to the participants: invitations, reminders and decisions.

import { post } from "../common/api.js";
import {
  button,
  card,
  folded,
  h,
  longUserText,
  notice,
  paragraph,
  row,
  section,
  setChildren,
  userText,
} from "../common/dom.js";
import { menuField, textField, valuesIn } from "../common/fields.js";
import { countOf, formatDeadline } from "../common/format.js";
import { problemNotice } from "../common/waiting.js";
import { act, linkTo, primaryButton } from "./changes.js";
import { downloadAllLinks, localLinksWarning } from "./links.js";
import { nextStep } from "./next-step.js";
import { KIND_NAMES, refusedMail, sentMail } from "./sent-mail.js";

const TYPING_PAUSE_MS = 400;

/** List the kinds of mailing that can go out now, with the likeliest first. */
function kindsNow({ round, isBidding, isRunning, isInvited }) {
  if (round.released_at) return ["decision"];
  if (!isBidding && !isRunning) return [];
  return isInvited ? ["reminder", "invitation"] : ["invitation", "reminder"];
}

async function confirmMailing(mailing, { mail }) {
  const { recipients } = await post("~/mailings/preview", mailing);
  if (!recipients) throw new Error("Nobody is due to get this message.");
  const people = countOf(recipients, "person", "people");
  async function work() {
    await post("~/mailings", mailing);
    return mail.has_server
      ? `The mail is on its way to ${people}.`
      : "The mail is in the data folder.";
  }
  act(
    { title: `Send this to ${people}?`, submit: "Send it", work },
    paragraph("Each gets one message, with a personal link. It can't be called back."),
    localLinksWarning(mail.public_url),
  );
}

function composer(kinds, status) {
  const [preview, problem] = [h("div", { class: "letter" }), h("div")];
  let typing;
  let lastRequest = 0;
  async function showPreview() {
    const thisRequest = (lastRequest += 1);
    const content = await post("~/mailings/preview", valuesIn(fields)).then(
      ({ subject, body }) => [paragraph(h("strong", {}, userText(subject))), longUserText(body)],
      problemNotice,
    );
    if (thisRequest === lastRequest) setChildren(preview, content);
  }
  const oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(showPreview, TYPING_PAUSE_MS);
  };
  const sendIt = () =>
    confirmMailing(valuesIn(fields), status).then(
      () => setChildren(problem),
      (error) => setChildren(problem, problemNotice(error)),
    );
  const fields = h(
    "div",
    { oninput },
    menuField(
      "kind",
      "Which message?",
      kinds.map((kind) => [kind, KIND_NAMES[kind]]),
    ),
    textField("text", "A paragraph of your own (optional)", { rows: 5, maxlength: 20_000 }),
    problem,
    row(primaryButton("Send…", sendIt)),
  );
  showPreview();
  return h(
    "div",
    { class: "composer" },
    fields,
    h("div", {}, h("p", { class: "hint" }, "How it will look, for a made-up person"), preview),
  );
}

function ownMailMerge({ round, mail, isRunning }) {
  const invitation = [
    `Reviewing for ${round.name} has opened.`,
    round.deadline && `The deadline is ${formatDeadline(round.deadline)}.`,
    "This link is yours alone, so please don't forward it: {{link}}",
    "Keep this message. With these two values, you can check the result afterwards.",
    `Commitment: ${round.commitment}\nKey: ${round.key}`,
  ];
  return [
    paragraph("Download a sheet of personal links, and send them with your own mail merge."),
    row(button("Download the links…", downloadAllLinks, { class: !mail.has_server && "primary" })),
    isRunning && [
      paragraph("You could write:"),
      h("pre", {}, invitation.filter(Boolean).join("\n\n")),
    ],
  ];
}

function nothingToSend({ isDraft, isCalling }) {
  if (!isDraft) return notice("plain", "There is nothing to send until you release the results.");
  if (isCalling) {
    return notice(
      "plain",
      "There is nothing for you to send while ",
      linkTo("call", "the call"),
      " is open, since bidding and reviewing start when it has ended. The service acknowledges each submission itself.",
    );
  }
  return notice(
    "plain",
    "There is nothing to send until you ",
    linkTo("opening", "open the round"),
    ", or ",
    linkTo("bidding", "start the bidding"),
    ".",
  );
}

function waysToSend(kinds, status) {
  const { round, mail } = status;
  const mayHandOut = round.access !== "mail";
  if (mail.has_server) {
    return [
      card(composer(kinds, status)),
      mayHandOut && folded("Send the links yourself instead", ownMailMerge(status)),
    ];
  }
  return [
    notice(
      "warning",
      "No mail server is set up, so this service can't reach anybody. Its operator can set one up with PEERBTS_SMTP_URL.",
    ),
    mayHandOut && card(h("h2", {}, "Send the links yourself"), ownMailMerge(status)),
    folded(
      "Try the mail all the same",
      paragraph("The messages are kept as files, in the service's data folder."),
      composer(kinds, status),
    ),
  ];
}

export async function mailView(status) {
  const kinds = kindsNow(status);
  const ways = kinds.length ? waysToSend(kinds, status) : nothingToSend(status);
  if (status.mailings.length === 0) return [await refusedMail(status), ways];
  const sent = section("Sent so far", await sentMail(status));
  const isNextStep = nextStep(status).view === "mail";
  return isNextStep ? [ways, sent] : [sent, section("Send more", ways)];
}
