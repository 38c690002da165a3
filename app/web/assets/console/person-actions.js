// What a chair can do about one person. The actions of an open round are in reviewer-actions.js.

import { get, getAll, path, post, send } from "../common/api.js";
import { offerActions } from "../common/dialogs.js";
import { bulletList, folded, muted, paragraph, userText } from "../common/dom.js";
import { addressField, textField } from "../common/fields.js";
import { act, rowButton } from "./changes.js";
import { declareConflict } from "./conflicts.js";
import { replaceLinks, sendNewLink } from "./links.js";
import { reviewerActions } from "./reviewer-actions.js";
import { idAndTitle, withTitles } from "./titles.js";

function correct(person) {
  const work = async (values) => {
    await send("PATCH", path`~/people/${person.email}`, values);
    return values.email === person.email
      ? "The name is saved."
      : "The address is changed. Send them a new link, if they had one.";
  };
  act(
    { title: "Correct the address or name", submit: "Save", blame: "email", work },
    addressField("email", "Address", {
      value: person.email,
      hint: "They keep their reviews and conflicts. With a new address, their old links stop working.",
    }),
    textField("name", "Name", { value: person.name }),
  );
}

function addAlias({ email }) {
  const work = async ({ alias }) => {
    await post("~/aliases", { email, alias });
    return "The two addresses are now one person.";
  };
  act(
    {
      title: "Join two addresses",
      submit: "Join them for good",
      danger: true,
      blame: "alias",
      work,
    },
    paragraph(
      `The other address's submissions, reviews and conflicts will count as those of ${email}. This can't be undone.`,
    ),
    addressField("alias", "Their other address"),
  );
}

function removeVolunteer({ email }, seat) {
  const work = async () => {
    await send("DELETE", `~/seats/${seat.seat}`);
    return "They are no longer an extra reviewer.";
  };
  act(
    { title: "Remove this extra reviewer?", submit: "Remove them", danger: true, work },
    paragraph(
      `${email} will get no papers as an extra reviewer. They still review for any submission of their own.`,
    ),
  );
}

function erase({ email }, { isDraft }) {
  const work = async () => {
    await post("~/erasures", { email });
    return "Their name and addresses are erased.";
  };
  act(
    { title: "Erase this person?", submit: "Erase them for good", danger: true, work },
    paragraph(
      `The name and addresses of ${email} will be removed from this round, and their links will stop working. `,
      isDraft
        ? "Their reviews, bids and conflicts go too, and if they were mailed a link, they are told. "
        : "Their ballots stay, under a number. ",
      "This can't be undone.",
    ),
  );
}

async function managePerson(address, status) {
  const { isDraft, isOpen, isRunning, isBidding, hasCall } = status;
  const [person, similarSeats, reviews] = await Promise.all([
    get(path`~/people/${address}`),
    getAll("~/progress", { q: address }).then(withTitles),
    getAll("~/assignments", { reviewer: address }).then(withTitles),
  ]);
  const seats = similarSeats.filter((seat) => seat.reviewer === person.email);
  const volunteered = seats.find((seat) => seat.submission === null);
  const backed = seats.filter((seat) => seat.submission !== null);
  const hasAPage = hasCall || isBidding || !isDraft;
  const listOf = (items) => bulletList(items.map((item) => userText(idAndTitle(item))));
  const about = [
    person.name && muted(person.email),
    backed.length > 0 && folded("On whose behalf they review", listOf(backed)),
    reviews.length > 0 && folded("What they review", listOf(reviews)),
  ];
  offerActions(userText(person.name ?? person.email), about, [
    ...(isRunning ? reviewerActions(person, seats, status) : []),
    (isDraft || isRunning) && {
      label: "Declare a conflict",
      hint: "They must not review a certain submission.",
      run: () => declareConflict(status, { reviewer: person.email, reviews }),
    },
    {
      label: "Correct their address or name",
      hint: "They keep their reviews and conflicts.",
      run: () => correct(person),
    },
    hasAPage && {
      label: "Give them a new link",
      hint: "They have lost theirs.",
      run: () => sendNewLink(person, status),
    },
    hasAPage && {
      label: "Their link has leaked",
      hint: "Stop all their links, and give them a new one.",
      run: () => replaceLinks(person, status),
    },
    isDraft && {
      label: "Join with another address",
      hint: "One person is here twice.",
      run: () => addAlias(person),
    },
    isDraft &&
      volunteered && {
        label: "Remove as an extra reviewer",
        hint: "They won't take part after all.",
        run: () => removeVolunteer(person, volunteered),
      },
    !isOpen && {
      label: "Erase their personal data",
      hint: "If they ask to be forgotten.",
      run: () => erase(person, status),
    },
  ]);
}

export const managePersonButton = (address, status) =>
  rowButton("Manage", address, () => managePerson(address, status));
