// The admin's views: all rounds, and a new one.

import { get, getAll, send } from "../common/api.js";
import { card, h, paragraph, table, userText } from "../common/dom.js";
import { formatDeadline, formatNumber } from "../common/format.js";
import { form } from "../common/forms.js";
import { pagedList, pagesOfArray } from "../common/paged-list.js";
import { viewLink } from "./changes.js";
import { stateBadge } from "./frame.js";
import { draftQuestions, proposedSettings, settingsFrom } from "./questions.js";

const COLUMNS = {
  Round: (round) => h("a", { href: viewLink(null, round.id) }, userText(round.name)),
  State: stateBadge,
  Slots: (round) => formatNumber(round.slots),
  Deadline: (round) => (round.deadline ? formatDeadline(round.deadline) : "None"),
};

export async function roundsView() {
  const rounds = (await getAll("v1/rounds")).reverse();
  const newRound = h("a", { href: "#view=new", class: "button primary" }, "New round");
  if (rounds.length === 0) {
    const welcome = paragraph(
      "A round takes one set of submissions to its decisions. You open a call for papers or bring a spreadsheet, the submitters review each other, and the best work is picked so that nobody gains by marking rivals down.",
    );
    return {
      title: "Welcome to PeerBTS",
      content: h("div", { class: "narrow" }, welcome, newRound),
    };
  }
  const content = await pagedList({
    label: "Rounds",
    search: "Search the rounds",
    load: pagesOfArray(rounds, (round) => round.name),
    show: (items) => table("Rounds", COLUMNS, items),
    tools: newRound,
  });
  return { title: "Rounds", content };
}

export async function newRoundView() {
  const mail = await get("v1/mail");
  const attempt = crypto.getRandomValues(new Uint32Array(4)).join("-");
  async function work(values) {
    const round = await send("POST", "v1/rounds", settingsFrom(values), {
      "Idempotency-Key": attempt,
    });
    location.hash = viewLink(null, round.id);
  }
  const questions = draftQuestions(proposedSettings(mail), { mail, isNew: true });
  const content = [
    paragraph("You can change all of this until the round opens."),
    card(form({ submit: "Create the round", work }, questions)),
  ];
  return { title: "New round", content: h("div", { class: "narrow" }, content) };
}
