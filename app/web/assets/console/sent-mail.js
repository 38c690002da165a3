// How each mailing is going, and the addresses that refused a message.

import { getAll, post } from "../common/api.js";
import {
  badge,
  button,
  h,
  paragraph,
  row,
  section,
  setChildren,
  table,
  userText,
} from "../common/dom.js";
import { countOf, formatMoment, formatNumber } from "../common/format.js";
import { act } from "./changes.js";
import { managePersonButton } from "./person-actions.js";

export const KIND_NAMES = { invitation: "Invitation", reminder: "Reminder", decision: "Decisions" };

const POLL_MS = 1500;
const FAILURES_SHOWN = 1000;

function delivery({ sent, waiting, failed, delay }) {
  const total = sent + waiting + failed;
  return [
    `${formatNumber(sent)} of ${formatNumber(total)} sent `,
    failed > 0 && badge("problem", `${formatNumber(failed)} refused`),
    waiting > 0 && h("progress", { value: sent + failed, max: total, "aria-label": "Sending" }),
    delay && h("small", {}, "It will be tried again. Why it is waiting: ", userText(delay)),
  ];
}

const MAILING_COLUMNS = {
  Message: ({ kind }) => KIND_NAMES[kind],
  When: ({ created_at }) => formatMoment(created_at),
  Delivery: delivery,
};

function sendAgain() {
  async function work() {
    const { queued } = await post("~/mailings/retry");
    return `${countOf(queued, "message")} will be sent again.`;
  }
  act(
    { title: "Send the refused messages again?", submit: "Send them", work },
    paragraph("A link goes to the address that its person has now. Nobody else gets anything."),
  );
}

const REFUSED = "Messages that were refused";
const loadFailures = () => getAll("~/mailings/failures", {}, FAILURES_SHOWN);

function failuresTable(failures, status) {
  const columns = {
    Address: ({ email, kind }) => [
      email ?? "Erased",
      kind === "named" && h("small", {}, "Has not been told that they were named as an author"),
    ],
    "The mail server said": ({ error }) => userText(error),
    Actions: ({ email }) => email && managePersonButton(email, status),
  };
  return [
    paragraph("Correct any address that is wrong, and then send them again."),
    table("Refused messages", columns, failures),
    row(button("Send them again…", sendAgain)),
  ];
}

/** Resolve to a section on the refused messages, or to false if there are none. */
export async function refusedMail(status) {
  const failures = await loadFailures();
  return failures.length > 0 && section(REFUSED, failuresTable(failures, status));
}

/** Resolve to the lists, which keep themselves up to date while any message is waiting. */
export async function sentMail(status) {
  const place = h("div");
  async function show(mailings) {
    const failures = await loadFailures();
    setChildren(
      place,
      table("Mailings", MAILING_COLUMNS, mailings.toReversed()),
      failures.length > 0 && [h("h3", {}, REFUSED), failuresTable(failures, status)],
    );
    if (mailings.some((mailing) => mailing.waiting > 0)) setTimeout(poll, POLL_MS);
  }
  function poll() {
    if (place.isConnected)
      getAll("~/mailings")
        .then(show)
        .catch(() => setTimeout(poll, POLL_MS));
  }
  await show(status.mailings);
  return place;
}
