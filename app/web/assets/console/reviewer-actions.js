// What a chair can do when something goes wrong with a reviewer of an open round.

import { post } from "../common/api.js";
import { h, paragraph } from "../common/dom.js";
import { addressField, menuField, momentField, textField } from "../common/fields.js";
import { countOf, formatMoment } from "../common/format.js";
import { act } from "./changes.js";
import { giveLink } from "./links.js";
import { refillMessage, whoIsTold } from "./refilling.js";
import { idAndTitle } from "./titles.js";

const owesABallot = (seat) => seat.status === "missing" || seat.status === "partial";

function remind({ email }) {
  const work = async ({ text }) => {
    await post("~/mailings", { kind: "reminder", to: [email], text });
    return `A reminder is on its way to ${email}.`;
  };
  act(
    { title: "Send a reminder", submit: "Send it", work },
    paragraph(`${email} gets their deadline and a new link.`),
    textField("text", "A paragraph of your own (optional)", { rows: 3 }),
  );
}

function extend({ email }, seats) {
  const work = async ({ deadline }) => {
    for (const { seat } of seats) await post(`~/seats/${seat}/extension`, { deadline });
    return `${email} has more time.`;
  };
  act(
    { title: "Give more time", submit: "Extend their deadline", blame: "deadline", work },
    paragraph(
      `The deadline of ${email} is ${formatMoment(seats[0].deadline)}. It can't be brought forward again.`,
    ),
    momentField("deadline", "Their new deadline", { required: true, after: seats[0].deadline }),
  );
}

function dropOut({ email }, seats, status) {
  const { round } = status;
  const work = async () =>
    refillMessage(await post("~/assignments/refill", { vacate: seats.map(({ seat }) => seat) }));
  const backsAny = seats.some((seat) => seat.submission !== null && seat.status !== "excused");
  act(
    {
      title: "Give their reviews to others?",
      submit: "Reassign their reviews",
      danger: true,
      working: "Reassigning…",
      work,
    },
    paragraph(
      `The papers that ${email} reviews will be shared among the other reviewers. This can't be undone.`,
    ),
    whoIsTold(status),
    paragraph(
      `${email} will count as having sent no ballot, even if they have sent one. `,
      backsAny &&
        round.missing_ballot === "disqualify" &&
        h("strong", {}, "That disqualifies their own submission."),
    ),
  );
}

function handOver({ email }, seats, status) {
  const work = async ({ seat = seats[0].seat, ...heir }) => {
    const { reviewer, dropped, warnings } = await post(`~/seats/${seat}/handover`, heir);
    // Under access by mail, the service invites the new reviewer by itself.
    if (status.round.access !== "mail") await giveLink({ email: reviewer, seats: [seat] }, status);
    const conflicts = dropped.length
      ? ` They have a conflict with ${countOf(dropped.length, "submission")}, which needs another reviewer.`
      : "";
    return [`${reviewer} has taken over.${conflicts}`, ...warnings].join(" ");
  };
  const asChoice = (seat) => [
    String(seat.seat),
    seat.submission === null ? "As an extra reviewer" : `On behalf of ${idAndTitle(seat)}`,
  ];
  act(
    {
      title: "Hand their reviews over",
      submit: "Hand them over",
      danger: true,
      blame: "email",
      work,
    },
    paragraph(
      `Somebody else gets the papers of ${email}, and a link. Any ballot that was sent for them stops counting, for good.`,
    ),
    seats.length > 1 && menuField("seat", "Which of their ballots?", seats.map(asChoice)),
    addressField("email", "The new reviewer's address"),
    textField("name", "Their name"),
  );
}

function askAboutConflicts({ email }, { round }) {
  const subject = encodeURIComponent(`Your conflicts in ${round.name}`);
  h("a", { href: `mailto:${encodeURIComponent(email)}?subject=${subject}` }).click();
}

export function reviewerActions(person, allSeats, status) {
  const seats = allSeats.filter((seat) => seat.status !== "vacated");
  if (seats.length === 0) return [];
  const recusals = seats.reduce((sum, seat) => sum + seat.recusals, 0);
  return [
    status.linksGoByMail &&
      seats.some(owesABallot) && {
        label: "Send a reminder",
        hint: "With their deadline and a new link.",
        run: () => remind(person),
      },
    status.round.deadline && {
      label: "Give them more time",
      hint: "This works after the deadline too.",
      run: () => extend(person, seats),
    },
    {
      label: "They have dropped out",
      hint: "Share their papers among the other reviewers.",
      run: () => dropOut(person, seats, status),
    },
    {
      label: "Somebody else takes over",
      hint: "A co-author, for instance.",
      run: () => handOver(person, seats, status),
    },
    recusals > 0 && {
      label: "Ask them about their conflicts",
      hint: `They have stepped back from ${countOf(recusals, "paper")}. This opens your own mail program.`,
      run: () => askAboutConflicts(person, status),
    },
  ];
}
