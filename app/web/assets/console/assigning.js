// Making and updating the assignment: what is proposed, and the ways on from a refusal.

import { post } from "../common/api.js";
import { h, paragraph } from "../common/dom.js";
import { tickField } from "../common/fields.js";
import { countOf } from "../common/format.js";
import { form } from "../common/forms.js";
import { actionButton } from "../common/waiting.js";
import { act, finish, linkTo } from "./changes.js";

const WORKING = "Finding the best assignment. A large round takes a minute or more…";
const ENOUGH_FOR_ONE_WAY = 30;

let latestWarnings = [];

/** Return the warnings that came with the last change, once. The summary doesn't repeat them all. */
export const takeLatestWarnings = () => latestWarnings.splice(0);

const preferenceFields = ({ bids, topics }) => [
  bids && tickField("use_bids", "Follow the bids", { value: true }),
  topics && tickField("use_topics", "Match reviewers to their own topics", { value: true }),
];

const suitsOneWay = ({ people }, round) =>
  people >= ENOUGH_FOR_ONE_WAY && people > 2 * round.reviews_per_submission;

const optionFields = (summary, round) => [
  preferenceFields(summary),
  tickField("use_text", "Match by text", {
    value: true,
    hint: "People get papers whose titles and abstracts are like their own, but that is a rough guide, and without one-way reviewing many will review each other.",
  }),
  tickField("one_way", "Use one-way reviewing", {
    value: summary.one_way || suitsOneWay(summary, round),
    hint: `No two reviewers get each other's papers, co-authored ones aside, so favours are harder to trade, but matches are somewhat worse, and it needs about ${ENOUGH_FOR_ONE_WAY} reviewers (you have ${summary.people}).`,
  }),
];

function waysOn(options) {
  const dropOneWay = async () => {
    const message = await assign({ ...options, one_way: false });
    document.querySelector("dialog")?.close();
    finish(message);
  };
  const link = (view, label) => linkTo(view, label, { class: "button" });
  return h(
    "p",
    { class: "row" },
    options.one_way && actionButton("Assign afresh, without one-way reviewing", dropOneWay),
    link("conflicts", "See the conflicts"),
    link("people", "Add extra reviewers"),
    link("settings", "Change the settings"),
  );
}

/** Ask for an assignment, and keep its warnings. If none is possible, the refusal gets advice. */
async function solve(route, options) {
  try {
    const answer = await post(route, options);
    latestWarnings = answer.warnings ?? [];
    return answer;
  } catch (error) {
    if (error.code === "no_valid_assignment") error.advice = waysOn(options);
    throw error;
  }
}

async function assign(options) {
  const { reviews } = await solve("~/assignments", options);
  return `${countOf(reviews, "review is", "reviews are")} assigned.`;
}

export function firstAssignmentForm(summary, round) {
  const work = async (options) => finish(await assign(options));
  return form(
    { submit: "Assign the reviews", working: WORKING, work },
    optionFields(summary, round),
  );
}

export function assignAfresh(summary, round) {
  act(
    {
      title: "Assign the reviews afresh?",
      submit: "Replace the assignment",
      working: WORKING,
      work: assign,
    },
    paragraph(
      "The present assignment will be lost. No reviewer has seen it. ",
      summary.one_way && "Each fresh try gives people who aim at a paper another chance of it.",
    ),
    optionFields(summary, round),
  );
}

export function update(summary) {
  const { used_text: byText, one_way: oneWay } = summary;
  async function work(preferences) {
    const options = { ...preferences, use_text: byText, one_way: oneWay };
    const { added } = await solve("~/assignments/refill", options);
    return `The assignment is up to date, with ${countOf(added.length, "new review")}.`;
  }
  act(
    { title: "Update the assignment", submit: "Update it", working: WORKING, work },
    paragraph(
      "As many reviews as possible stay where they are. ",
      byText && "New ones are matched by text. ",
      oneWay && "Reviewing stays one way.",
    ),
    preferenceFields(summary),
  );
}
