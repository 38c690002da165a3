// Changing a round's settings, as far as its state allows, and deleting a draft.

import { send } from "../common/api.js";
import { ask } from "../common/dialogs.js";
import { button, card, factList, h, paragraph, section, toast, userText } from "../common/dom.js";
import { valuesIn } from "../common/fields.js";
import { countOf, formatDeadline, formatNumber, rewardFacts } from "../common/format.js";
import { form } from "../common/forms.js";
import { hasLottery, LOTTERIES, RULES } from "../common/rules.js";
import { contactFields } from "./call-questions.js";
import { finish } from "./changes.js";
import { drawField, instructionsField, releaseField } from "./more-settings.js";
import { deadlineField, draftQuestions, nameField, settingsFrom } from "./questions.js";
import { turnedOffBy } from "./reward-questions.js";

export const ruleFacts = (round) =>
  factList([
    ["Slots", formatNumber(round.slots)],
    ["Reviews of each", round.reviews_per_submission],
    ["Rule", RULES[round.rule].title],
    hasLottery(round) && [
      LOTTERIES[round.lottery].title,
      `${countOf(round.lottery_slots, "slot")} for good reviewing`,
    ],
    ...rewardFacts(round),
    ["Deadline", round.deadline ? formatDeadline(round.deadline) : "None"],
  ]);

const askToStopAllLinks = () =>
  ask(
    { title: "Stop the links that have gone out?", submit: "Stop them, and save", danger: true },
    paragraph(
      "If only the service hands out links, all earlier ones stop working. People can ask for a new one, and get one with their next invitation.",
    ),
  );

/** Return the settings that a form's user has changed. To send all could undo a co-chair's work. */
export function changesSince(firstValues, values) {
  const [before, now] = [settingsFrom(firstValues), settingsFrom(values)];
  const isChanged = ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name]);
  const changes = Object.fromEntries(Object.entries(now).filter(isChanged));
  return changes.rule || changes.lottery ? { ...changes, ...turnedOffBy(now) } : changes;
}

function settingsForm(fields, { isInvited, hasCall }) {
  async function work(values) {
    const changes = changesSince(before, values);
    const stopsLinks = changes.access === "mail" && (isInvited || hasCall);
    if (stopsLinks && !(await askToStopAllLinks())) return;
    await send("PATCH", "~", changes);
    finish("The settings are saved.");
  }
  const element = form({ submit: "Save the settings", work }, fields);
  const before = valuesIn(element);
  return card(element);
}

async function deleteDraft(round) {
  const isDeleted = await ask(
    {
      title: "Delete this round?",
      submit: "Delete it for good",
      danger: true,
      work: () => send("DELETE", "~"),
    },
    paragraph(
      "“",
      userText(round.name),
      "” will be gone, with its submissions, people and links. This can't be undone.",
    ),
  );
  if (!isDeleted) return;
  toast("The round is deleted.");
  location.hash = "";
}

export async function settingsView(status) {
  const { round, progress, mail, hasCall, isDraft, isRunning } = status;
  if (isDraft) {
    return h(
      "div",
      { class: "narrow" },
      settingsForm(draftQuestions(round, { mail, progress }), status),
      section(
        "Delete the round",
        paragraph("Only a round that has not opened can be deleted."),
        button("Delete the round…", () => deleteDraft(round)),
      ),
    );
  }
  const stillChangeable = [
    nameField(round),
    round.deadline && deadlineField(round),
    round.freeze_at && drawField(round),
    instructionsField(round),
    releaseField(round),
    (hasCall || round.contact) && contactFields(round),
  ];
  return [
    paragraph("The rules were fixed when the round opened."),
    ruleFacts(round),
    isRunning && h("div", { class: "narrow" }, settingsForm(stillChangeable, status)),
  ];
}
