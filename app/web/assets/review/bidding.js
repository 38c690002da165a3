// Before the assignment: reviewers say what they can judge, and where they have a conflict.

import { get, send } from "../common/api.js";
import {
  folded,
  h,
  longUserText,
  muted,
  newId,
  paragraph,
  setChildren,
  userText,
} from "../common/dom.js";
import { formatMoment } from "../common/format.js";
import { pagedList, pagesOf } from "../common/paged-list.js";

const BIDS = { yes: "Yes", maybe: "Maybe", none: "No view", no: "No", conflict: "Conflict" };

const BIDS_ON_A_FORCED_PAIR = { yes: BIDS.yes, conflict: BIDS.conflict };

/** Name the choice that is nearest to a stored bid. An imported one may be any number. */
function choiceOf(bid) {
  if (bid === "conflict") return bid;
  if (!bid) return "none";
  if (bid < 0) return "no";
  return bid === "forced" || bid > 1 ? "yes" : "maybe";
}

let lastSave = Promise.resolve();

/** Save a change after all earlier ones, and say in `status` how it went. */
function save(route, body, status) {
  setChildren(status, "Saving…");
  lastSave = lastSave
    .then(() => send("PUT", route, body))
    .then(
      () => setChildren(status, "Saved."),
      (error) => setChildren(status, h("span", { class: "error" }, "Not saved. ", error.message)),
    );
}

const statusLine = () => h("p", { class: "hint", role: "status" });

function paperToBidOn(paper) {
  const [heading, status] = [h("h3", { id: newId() }, userText(paper.title)), statusLine()];
  const option = ([bid, label]) => {
    const onchange = () => save("~/me/bids", [{ submission: paper.id, bid }], status);
    const checked = bid === choiceOf(paper.bid);
    return h(
      "label",
      {},
      h("input", { type: "radio", name: heading.id, checked, onchange }),
      label,
    );
  };
  const group = { class: "segments", role: "radiogroup", "aria-labelledby": heading.id };
  return h(
    "li",
    { class: "card" },
    heading,
    paper.topics.length > 0 && muted(userText(paper.topics.join(" · "))),
    paper.abstract && folded("Abstract", longUserText(paper.abstract)),
    paper.bid === "forced" && muted("The chair has already chosen you to review this paper."),
    h(
      "div",
      group,
      Object.entries(paper.bid === "forced" ? BIDS_ON_A_FORCED_PAIR : BIDS).map(option),
    ),
    status,
  );
}

function topicsChooser({ topics, offered }) {
  const theirs = new Set(topics.map((topic) => topic.toLowerCase()));
  const all = [...topics, ...offered.filter((topic) => !theirs.has(topic.toLowerCase()))];
  if (all.length === 0) return null;
  const status = statusLine();
  const boxes = all.map((topic, at) =>
    h("input", { type: "checkbox", checked: at < topics.length }),
  );
  const onchange = () =>
    save("~/me/topics", { topics: all.filter((_, at) => boxes[at].checked) }, status);
  const labels = all.map((topic, at) => h("label", { class: "tick" }, boxes[at], userText(topic)));
  return folded(
    "Your topics",
    paragraph(
      "Tick those that you can judge. They may count for papers on which you give no view.",
    ),
    h("div", { class: "topics", onchange }, labels),
    status,
  );
}

/** Resolve to the page's content, or to null if bidding isn't on or this person doesn't review. */
export async function biddingPage(round) {
  const topics = await get("~/me/topics").catch((error) => {
    if (["deadline_passed", "forbidden", "wrong_state"].includes(error.code)) return null;
    throw error;
  });
  if (!topics) return null;
  return [
    h("h2", {}, "Which papers would you like to review?"),
    paragraph(
      "Mark as many as you like. Choose “Conflict” for any that you can't judge fairly, such as a close colleague's. ",
      "Each choice is saved at once, and you can change it until ",
      h("strong", {}, formatMoment(round.bidding_until)),
      ".",
    ),
    topicsChooser(topics),
    await pagedList({
      label: "Papers",
      search: "Search titles, abstracts and topics",
      load: pagesOf("~/me/bids"),
      show: (papers) => h("ul", { class: "bare" }, papers.map(paperToBidOn)),
      empty: "There are no papers to choose from yet.",
    }),
  ];
}
