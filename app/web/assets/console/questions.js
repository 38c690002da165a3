// The few questions that make a round, in a chair's words. The rest are in more-settings.js.

import { button, folded, h, muted, setChildren } from "../common/dom.js";
import {
  choiceField,
  menuField,
  momentField,
  numberField,
  textField,
  valuesIn,
} from "../common/fields.js";
import { countOf, formatNumber } from "../common/format.js";
import { LOTTERIES, RULES } from "../common/rules.js";
import { papersField, wayInQuestion } from "./call-questions.js";
import { compareRules } from "./forecast.js";
import { moreSettings } from "./more-settings.js";
import { PROPOSED_REWARD, rewardQuestions, rewardSettings } from "./reward-questions.js";

const RULE_SETS = {
  recommended: { rule: "impartial_borda", lottery: "contest" },
  paper: { rule: "peer_nomination", lottery: "rbts" },
};
const RULE_CHOICES = [
  [
    "recommended",
    "Recommended",
    "Impartial Borda comes close to filling the slots, and gives a waiting list. A prediction contest makes careful reviewing pay.",
  ],
  [
    "paper",
    "The PeerBTS paper's rules",
    "PeerNomination, and a lottery weighted by the Robust Bayesian Truth Serum (RBTS). They are published, but can leave slots empty.",
  ],
  [
    "other",
    "Another combination",
    "For instance a partition rule, which never selects more than the slots.",
  ],
];

export const proposedSettings = (mail) => ({
  ...RULE_SETS.recommended,
  ...PROPOSED_REWARD,
  reviews_per_submission: 5,
  release: "manual",
  access: mail.has_server ? "mail" : "organizer",
});

/** Propose one slot in ten for good reviewing, if the round is large enough to spare one. */
const proposedLotterySlots = ({ slots, reviews_per_submission }) =>
  slots >= 4 && reviews_per_submission >= 3 ? Math.max(1, Math.round(slots / 10)) : 0;

/** Turn the form's values into the API's settings. A name with a dot is a part of a setting. */
export function settingsFrom({ rules, way_in, is_level, lottery_floor, ...values }) {
  const settings = { ...RULE_SETS[rules], ...rewardSettings({ is_level, lottery_floor }) };
  for (const [name, value] of Object.entries(values)) {
    const [setting, part] = name.split(".");
    settings[setting] = part ? { ...settings[setting], [part]: value } : value;
  }
  if (settings.lottery_slots === null) settings.lottery_slots = proposedLotterySlots(settings);
  return settings;
}

export const nameField = (round) =>
  textField("name", "What is the round called?", {
    value: round.name,
    required: true,
    maxlength: 1000,
    hint: "Authors and reviewers see this on their page and in mail.",
  });

export const deadlineField = (round) =>
  momentField("deadline", "By when are the reviews due?", {
    value: round.deadline,
    hint: "You can extend this later. Leave it empty for no deadline.",
  });

const menuOf = (table) => Object.entries(table).map(([name, { title }]) => [name, title]);

function rulesQuestion(round) {
  const isTheRounds = ([, { rule, lottery }]) => rule === round.rule && lottery === round.lottery;
  const chosen = Object.entries(RULE_SETS).find(isTheRounds)?.[0] ?? "other";
  const other = h(
    "div",
    { hidden: chosen !== "other", class: "inset" },
    menuField("rule", "The rule that picks the best work", menuOf(RULES), {
      value: round.rule,
    }),
    menuField("lottery", "The reward for good reviewing", menuOf(LOTTERIES), {
      value: round.lottery,
    }),
  );
  const choice = choiceField("rules", "How is the round decided?", RULE_CHOICES, { value: chosen });
  choice.addEventListener("input", ({ target }) => (other.hidden = target.value !== "other"));
  return [choice, other];
}

function summaryOf({ slots, lottery_slots: rewards, release, access }, mail) {
  return [
    slots > rewards &&
      rewards > 0 &&
      `Of the ${formatNumber(slots)} slots, ${countOf(rewards, "goes", "go")} to the work of good reviewers, and the rest to the best-ranked. `,
    slots > 0 &&
      rewards === 0 &&
      "No slot goes to good reviewing, so nothing rewards care. You can change that below. ",
    release === "manual"
      ? "You see the result before anyone else does. "
      : "Everyone sees the result at the close. ",
    access === "mail"
      ? "Reviewers get their links by mail, so that no chair can read a ballot while the round is open."
      : mail.has_server
        ? "You can hand out the reviewers' links yourself."
        : "This service has no mail server, so you will send the reviewers their links yourself, from a sheet that you download.",
  ];
}

/** Create the questions for a draft, or a new round. A draft's `progress` gives its sizes. */
export function draftQuestions(round, { mail, progress, isNew }) {
  const papers = papersField(round);
  const summary = muted();
  const settingsNow = () => settingsFrom(valuesIn(questions));
  const reward = rewardQuestions(round, progress);
  function followTheAnswers() {
    reward.showFor(settingsNow());
    setChildren(summary, summaryOf(settingsNow(), mail));
  }
  const questions = h(
    "div",
    { oninput: followTheAnswers },
    nameField(round),
    isNew && wayInQuestion(round, mail, papers),
    numberField("slots", "How many talks or papers will you accept?", {
      value: round.slots,
      required: true,
      min: 1,
    }),
    numberField("reviews_per_submission", "How many reviews should each submission get?", {
      value: round.reviews_per_submission,
      required: true,
      min: 1,
      hint: "Each submitter then has that many to review. Five or more works best.",
    }),
    deadlineField(round),
    rulesQuestion(round),
    reward.element,
    h(
      "p",
      {},
      button("Compare the rules for my round", () =>
        compareRules(settingsNow(), progress?.submissions),
      ),
    ),
    summary,
    folded("More settings", moreSettings(round, mail, papers)),
  );
  followTheAnswers();
  return questions;
}
