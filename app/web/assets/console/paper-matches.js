// Shows which file goes to which submission, and lets the chair mend that before anything is stored.

import {
  badge,
  bulletList,
  button,
  folded,
  h,
  notice,
  paragraph,
  row,
  screenReaderText,
  section,
  setChildren,
  table,
  userText,
} from "../common/dom.js";
import { menu } from "../common/fields.js";
import { countOf, formatNumber, formatSize } from "../common/format.js";
import { pagesAndSize, pdfButton } from "../common/open-paper.js";
import { pagedList, pagesOfArray } from "../common/paged-list.js";
import { authorsText } from "./submissions.js";

const TITLE_LENGTH = 80;
const LACKING_SHOWN = 100;
const LEAVE_OUT = ["", "None: leave it out"];

/** What can be said of a file, in the order in which the list shows them. */
const STANDINGS = {
  contested: ["problem", "Two for one"],
  unreadable: ["problem", "Can't be used"],
  guessed: ["warning", "A guess"],
  unmatched: ["warning", "No match"],
  leftOut: ["plain", "Left out"],
  matched: ["good", "Matched"],
};

function standingOf({ problem, submission, note }, contested) {
  if (problem) return "unreadable";
  if (submission === null) return note ? "unmatched" : "leftOut";
  if (contested.has(submission)) return "contested";
  return note ? "guessed" : "matched";
}

const isPdf = ({ name }) => /\.pdf$/i.test(name);
const nameOf = ({ id, title }) =>
  `${id}: ${title.length > TITLE_LENGTH ? `${title.slice(0, TITLE_LENGTH)}…` : title}`;

function lackingAfter(batch, submissions) {
  const served = new Set(batch.matched.map((file) => file.submission));
  return [...submissions.values()].filter((one) => !one.paper && !served.has(one.id));
}

/** Create a file's menu. It gets all the submissions only when it is used, as they may be many. */
function submissionMenu(file, batch, submissions, onChange) {
  const choice = (submission) => [submission.id, nameOf(submission)];
  const likely = [...new Set([file.submission, ...file.candidates])]
    .map((id) => submissions.get(id))
    .filter(Boolean);
  const listed = new Set(likely);
  function addGroup(label, members) {
    const unlisted = members.filter((one) => !listed.has(one));
    for (const one of unlisted) listed.add(one);
    const option = (one) => h("option", { value: one.id }, nameOf(one));
    if (unlisted.length > 0) control.append(h("optgroup", { label }, unlisted.map(option)));
  }
  function fill() {
    addGroup("Still without a paper", lackingAfter(batch, submissions));
    addGroup("With a paper", [...submissions.values()]);
  }
  const control = menu([LEAVE_OUT, ...likely.map(choice)], file.submission ?? "", {
    "aria-label": `Submission for ${file.name}`,
    onpointerdown: fill,
    onfocus: fill,
    onchange() {
      batch.choose(file, control.value || null);
      onChange();
    },
  });
  return control;
}

function verdict(file, contested, submissions) {
  const standing = standingOf(file, contested);
  const submission = submissions.get(file.submission);
  const replaced = submission?.paper;
  const notes = [
    standing === "contested" && "Another file goes to this submission too. Leave one out.",
    file.problem ?? file.note,
    standing === "guessed" && [
      "The guess is “",
      userText(submission.title),
      "”, by ",
      userText(authorsText(submission)),
      ".",
    ],
    replaced && `It replaces the paper that is there (${pagesAndSize(replaced)}).`,
  ];
  return [badge(...STANDINGS[standing]), notes.map((note) => note && h("small", {}, note))];
}

function summary(batch, submissions) {
  const { files, matched, contested } = batch;
  const count = (standing) => files.filter((one) => standingOf(one, contested) === standing).length;
  const replacing = matched.filter((file) => submissions.get(file.submission).paper).length;
  const lacking = lackingAfter(batch, submissions);
  const counted = (amount, one, many) => amount > 0 && countOf(amount, one, many);
  const toCheck = [
    counted(contested.size, "submission has two files.", "submissions have two files."),
    counted(count("unreadable"), "file can't be used.", "files can't be used."),
    counted(count("guessed"), "match is a guess. Check it.", "matches are guesses. Check them."),
    counted(count("unmatched"), "file has no match.", "files have no match."),
    counted(replacing, "paper would be replaced.", "papers would be replaced."),
  ].filter(Boolean);
  const unlisted = lacking.length - LACKING_SHOWN;
  return [
    paragraph(
      h("strong", {}, `${formatNumber(matched.length)} of ${countOf(files.length, "file")}`),
      " would be stored. Nothing is saved until you confirm.",
    ),
    toCheck.length > 0 && notice("warning", bulletList(toCheck)),
    lacking.length > 0 &&
      folded(
        `${countOf(lacking.length, "submission")} would still have no paper`,
        bulletList([
          ...lacking.slice(0, LACKING_SHOWN).map((one) => userText(nameOf(one))),
          unlisted > 0 && `and ${formatNumber(unlisted)} more`,
        ]),
      ),
  ];
}

/** Resolve to the batch's part of the view. `live` are the submissions that are not withdrawn. */
export async function matchesSection(batch, live, { confirm, discard }) {
  const submissions = new Map(live.map((submission) => [submission.id, submission]));
  for (const file of batch.matched) {
    if (submissions.has(file.submission)) continue;
    batch.choose(file, null, `Submission ${file.submission} has left the round.`);
  }
  const [overview, buttons, verdictCells] = [h("div"), h("div"), new Map()];
  let contested;

  /** Show what a choice has changed. The rows stay where they are, so the chair keeps their place. */
  function refresh() {
    contested = batch.contested;
    const { length } = batch.matched;
    const disabled = length === 0 || contested.size > 0;
    setChildren(overview, summary(batch, submissions));
    setChildren(
      buttons,
      row(
        button(`Store ${countOf(length, "paper")}…`, confirm, { class: "primary", disabled }),
        button("Cancel", discard),
        contested.size > 0 && h("span", { class: "error" }, "A submission can have only one file."),
      ),
    );
    for (const [file, cell] of verdictCells) {
      setChildren(cell, verdict(file, contested, submissions));
    }
  }
  refresh();

  const columns = {
    File: (file) => [userText(file.name), h("small", {}, formatSize(file.size))],
    Match: (file) => verdictCells.get(file),
    "Goes to": (file) => !file.problem && submissionMenu(file, batch, submissions, refresh),
    Actions: (file) =>
      isPdf(file) &&
      !file.problem &&
      pdfButton(["Look", screenReaderText(` at ${file.name}`)], file.name, file.read, {
        class: "small",
      }),
  };
  function show(files) {
    verdictCells.clear();
    for (const file of files) {
      verdictCells.set(file, h("div", {}, verdict(file, contested, submissions)));
    }
    return h("div", { class: "matches" }, table("Files", columns, files));
  }
  const rank = (file) => Object.keys(STANDINGS).indexOf(standingOf(file, contested));
  const place = ({ submission, name }) => `${submission ?? ""} ${name}`;
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const textOf = ({ name, submission: id }) => `${name} ${id ? nameOf(submissions.get(id)) : ""}`;
  const list = await pagedList({
    label: "Files",
    search: "Search files, titles and ids",
    filters: [
      ["", "All files"],
      ["unsure", "Those to check"],
      ["contested", "Two for one submission"],
      ["replacing", "Those that replace a paper"],
    ],
    load: pagesOfArray(
      [...batch.files].sort((a, b) => rank(a) - rank(b) || compare(place(a), place(b))),
      textOf,
      {
        unsure: (file) => !["matched", "leftOut"].includes(standingOf(file, contested)),
        contested: (file) => contested.has(file.submission),
        replacing: (file) => submissions.get(file.submission)?.paper,
      },
    ),
    show,
    empty: "There are no such files.",
  });
  return section("Check the matches", overview, buttons, list);
}
