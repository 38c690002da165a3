// The declared conflicts, and declaring one.

import { get, post, send, withQuery } from "../common/api.js";
import { button, h, newId, paragraph, setChildren, table } from "../common/dom.js";
import { menuField, textField } from "../common/fields.js";
import { pagedList, pagesOf } from "../common/paged-list.js";
import { act, finish, rowButton } from "./changes.js";
import { dropZone } from "./importing.js";
import { idAndTitle, submissionCell, titled } from "./titles.js";

const SUGGESTIONS = 8;

const isSameText = (text, typed) =>
  text?.normalize().toLowerCase() === typed.normalize().toLowerCase();

/** Create a text field that suggests items from a route's list. `asOption` gives [value, label]. */
function searchField(name, label, route, asOption) {
  const list = h("datalist", { id: newId() });
  let found = [];
  async function oninput({ target }) {
    const query = { q: target.value, limit: SUGGESTIONS };
    found = await get(route, query).then(
      (page) => page.items.map(asOption),
      () => [],
    );
    setChildren(
      list,
      found.map(([value, text]) => h("option", { value }, text)),
    );
  }
  // A whole name or title will do, if only one item has it.
  function parse(typed) {
    const isAValue = found.some(([value]) => value === typed.trim());
    const named = found.filter((option) => option.some((text) => isSameText(text, typed.trim())));
    return named.length === 1 && !isAValue ? named[0][0] : typed.trim();
  }
  const hint = "Type a few letters, and choose from the list.";
  return [textField(name, label, { required: true, list: list.id, hint, oninput, parse }), list];
}

function reviewerField(reviews) {
  const label = "Who has the conflict?";
  if (reviews?.length)
    return menuField(
      "reviewer",
      label,
      reviews.map(({ reviewer }) => [reviewer, reviewer]),
    );
  return searchField("reviewer", label, "~/people", ({ email, name }) => [email, name]);
}

function submissionField(reviews) {
  const label = "With which submission?";
  if (reviews?.length)
    return menuField(
      "submission",
      label,
      reviews.map((review) => [review.submission, idAndTitle(review)]),
    );
  return searchField("submission", label, "~/submissions", ({ id, title }) => [id, title]);
}

/**
 * Ask for a conflict, of which the `reviewer` or the `submission` may be known. In an open round,
 * that one's `reviews` give a menu for the other.
 */
export function declareConflict({ isDraft }, { reviewer, submission, reviews } = {}) {
  const candidates = isDraft ? [] : reviews;
  const work = async (values) => {
    await post("~/conflicts", { reviewer, submission, ...values });
    return "The conflict is declared.";
  };
  act(
    { title: "Declare a conflict", submit: "Declare it", danger: !isDraft, work },
    paragraph(
      isDraft
        ? "This person won't be given this submission to review."
        : "If this person reviews this submission, that review stops counting, and you can give it to somebody else. This can't be undone, and participants will see that it happened.",
    ),
    !reviewer && reviewerField(candidates),
    !submission && submissionField(candidates),
  );
}

async function remove({ reviewer, submission }) {
  await send("DELETE", withQuery("~/conflicts", { reviewer, submission }));
  finish("The conflict is removed.");
}

export async function conflictsView(status) {
  const { round, isDraft, isRunning } = status;
  const columns = {
    Person: ({ reviewer }) => reviewer ?? "Erased",
    Submission: submissionCell,
    Actions:
      isDraft &&
      ((conflict) =>
        rowButton("Remove", `${conflict.reviewer} with ${conflict.submission}`, () =>
          remove(conflict),
        )),
  };
  return [
    paragraph(
      "Nobody reviews their own submission",
      round.coauthor_conflicts && ", or their co-authors' other work",
      round.domain_conflicts && ", or work from their institution",
      ". Those conflicts need no entry here.",
    ),
    (isDraft || isRunning) &&
      dropZone(
        "conflicts",
        "Choose a file of conflicts",
        "Another system's export, or a sheet with a reviewer's address and a submission's id on each row.",
      ),
    await pagedList({
      label: "Conflicts",
      search: "Search addresses and ids",
      load: titled(pagesOf("~/conflicts")),
      show: (items) => table("Conflicts", columns, items),
      tools: (isDraft || isRunning) && button("Declare a conflict", () => declareConflict(status)),
      empty: "No conflict has been declared.",
    }),
  ];
}
