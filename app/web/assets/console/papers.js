// The round's papers: bringing in many at once, and which submissions still lack one.

import { getAll, send } from "../common/api.js";
import {
  button,
  card,
  h,
  notice,
  paragraph,
  section,
  setChildren,
  table,
  userText,
} from "../common/dom.js";
import { fileInput, fileZone } from "../common/file-zone.js";
import { countOf, formatNumber, formatSize } from "../common/format.js";
import { LARGEST_PAPER } from "../common/open-paper.js";
import { forgetPositions, pagedList, pagesOfArray } from "../common/paged-list.js";
import { problemNotice } from "../common/waiting.js";
import { act, finish, linkTo, rowButton } from "./changes.js";
import { choosePaper, paperCell } from "./paper-actions.js";
import { PaperBatch } from "./paper-batch.js";
import { gatherFiles } from "./paper-files.js";
import { matchesSection } from "./paper-matches.js";
import { askToStore, outcomeSection, withProgress } from "./paper-storing.js";
import { progressBar } from "./progress.js";

/** Each round's `batch` and last `outcome`. They are kept while the chair looks at other views. */
const unfinished = new Map();

function startAgain(work, outcome = null) {
  Object.assign(work, { batch: new PaperBatch(), outcome });
  scrollTo(0, 0);
  finish();
}

async function store(work, batch, earlier = { stored: [], unusable: [] }) {
  const words = { title: "Storing the papers", verb: "Sent", stop: "Stop" };
  const { stored, failed, unsent } = await withProgress(words, (options) => batch.store(options));
  const unusable = [...earlier.unusable, ...batch.files.filter((file) => file.problem)];
  startAgain(work, { stored: [...earlier.stored, ...stored], failed, unsent, unusable });
}

function retry(work) {
  const { failed, unsent } = work.outcome;
  store(work, new PaperBatch([...failed, ...unsent]), work.outcome);
}

function filesChooser(work) {
  const problem = h("div");
  async function take(files, drop) {
    const words = { title: "Matching the files", verb: "Read", stop: "Go by the names alone" };
    try {
      const add = async (options) => work.batch.add(await gatherFiles(files, drop), options);
      if ((await withProgress(words, add)) === 0) throw new Error("That holds no new files.");
      work.outcome = null;
      forgetPositions(); // Or an earlier search could hide the new files.
      finish();
    } catch (error) {
      setChildren(problem, problemNotice(error));
    }
  }
  const folderInput = fileInput(take, { webkitdirectory: true, hidden: true });
  return [
    fileZone(
      work.batch.files.length > 0 ? "Choose more ZIPs or PDFs" : "Choose ZIPs or PDFs",
      `As your submission system or web form gave them, up to ${formatSize(LARGEST_PAPER)} a paper. You see which file goes to which submission before anything is saved.`,
      take,
      { multiple: true },
    ),
    paragraph(
      "You can also drop a folder, or ",
      button("choose a folder", () => folderInput.click(), { class: "quiet" }),
      ".",
      folderInput,
    ),
    problem,
  ];
}

function tally(live, lacking, { round, isDraft }) {
  const have = live.length - lacking.length;
  const text = `${formatNumber(have)} of ${countOf(live.length, "submission")} ${have === 1 ? "has" : "have"} a paper`;
  const need =
    round.papers === "required"
      ? "The round can't open until each has one."
      : "Papers are optional in this round. Without one, reviewers read the abstract and any link.";
  return card(
    progressBar(text, have, live.length),
    isDraft && lacking.length > 0 && paragraph(need),
  );
}

export async function lackingSection(lacking, status) {
  const columns = {
    Id: ({ id }) => userText(id),
    Title: ({ title }) => userText(title),
    "Sent by": lacking.some(({ submitter }) => submitter) && (({ submitter }) => submitter),
    Link: lacking.some(({ url }) => url) && paperCell,
    Actions: (submission) =>
      rowButton("Add", `the paper of ${submission.title}`, () => choosePaper(submission, status)),
  };
  return section(
    "Without a paper",
    await pagedList({
      label: "Without a paper",
      search: "Search titles, ids and addresses",
      load: pagesOfArray(lacking, ({ id, title, submitter }) => [id, title, submitter].join(" ")),
      show: (items) => table("Without a paper", columns, items),
    }),
  );
}

function removalSection() {
  const work = async () => {
    await send("DELETE", "~/papers");
    return "The papers are removed.";
  };
  const removeAll = () =>
    act(
      { title: "Remove all the papers?", submit: "Remove them for good", danger: true, work },
      paragraph("Nobody will be able to open them here again. This can't be undone."),
    );
  return section(
    "Remove the papers",
    paragraph(
      "The round is closed, so you need not keep the PDFs. The submissions, comments and result stay, and the result can still be checked.",
    ),
    button("Remove all the papers…", removeAll),
  );
}

export async function papersView(status) {
  const { round } = status;
  const submissions = await getAll("~/submissions");
  if (submissions.length === 0 && status.isCalling) {
    return notice("plain", "Authors upload their papers through ", linkTo("call", "the call"), ".");
  }
  if (submissions.length === 0) {
    return notice(
      "plain",
      linkTo("submissions", "Add the submissions"),
      " first, and then their papers.",
    );
  }
  const live = submissions.filter((submission) => !submission.withdrawn);
  const lacking = live.filter((submission) => !submission.paper);
  if (!unfinished.has(round.id)) unfinished.set(round.id, { batch: new PaperBatch() });
  const work = unfinished.get(round.id);
  const { batch, outcome } = work;
  const discard = () => startAgain(work);

  if (batch.files.length > 0) {
    const confirm = async () => (await askToStore(batch, status)) && store(work, batch);
    return [filesChooser(work), await matchesSection(batch, live, { confirm, discard })];
  }
  return [
    tally(live, lacking, status),
    outcome && (await outcomeSection(outcome, { retry: () => retry(work), dismiss: discard })),
    filesChooser(work),
    round.state === "closed" && submissions.some(({ paper }) => paper) && removalSection(),
    lacking.length > 0 && (await lackingSection(lacking, status)),
  ];
}
