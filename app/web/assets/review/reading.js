// The first step: read the papers, comment on them, and step back from any with a conflict.

import { ask } from "../common/dialogs.js";
import {
  button,
  folded,
  h,
  longUserText,
  notice,
  paragraph,
  screenReaderText,
  userText,
} from "../common/dom.js";
import { textField } from "../common/fields.js";
import { countOf } from "../common/format.js";
import { downloadButton } from "../common/waiting.js";
import { costOfSteppingBack, howItCounts } from "./explanations.js";
import { markedTitle, paperDetails } from "./papers.js";

async function declareConflict({ round, ballot, goTo }, paper) {
  const isDone = await ask(
    {
      title: "Step back from this paper?",
      submit: "Step back",
      danger: true,
      work: () => ballot.recuse(paper),
    },
    paragraph(
      "“",
      userText(paper.title),
      "” will leave your list, and the chair will see that it did.",
    ),
    paragraph(
      "Do this only if you can't judge it fairly, as with a close colleague's. It can't be undone.",
    ),
    costOfSteppingBack(round, ballot.seat),
  );
  if (!isDone) return;
  if (ballot.reviews.length === 0) return location.reload();
  goTo("read", notice("good", "“", userText(paper.title), "” has left your list."));
}

function paperCard(page, review) {
  const { paper } = review;
  const spokenTitle = () => screenReaderText(` ${paper.title}`);
  const need = page.round.comments === "required" ? "required" : "optional";
  const oninput = ({ target }) => page.ballot.change(() => (review.comment = target.value));
  return h(
    "li",
    { class: "card" },
    h("h3", {}, markedTitle(paper)),
    paperDetails(paper),
    textField("comment", [`Comment for the authors (${need})`, spokenTitle()], {
      value: review.comment,
      rows: 2,
      maxlength: 20_000,
      oninput,
    }),
    button(["I have a conflict", spokenTitle()], () => declareConflict(page, paper), {
      class: "quiet",
    }),
  );
}

export function readingStep(page) {
  const { round, ballot } = page;
  const judge = ballot.isRanking ? "put them in order" : "say which you would accept";
  return [
    h("h2", {}, `Read your ${countOf(ballot.reviews.length, "paper")}`),
    paragraph(
      `Next you will ${judge}, and predict what others think. Together that is your ballot. `,
      "Your work is saved as you go, and authors won't see your name.",
    ),
    round.instructions &&
      notice(
        "plain",
        h("strong", {}, "The chair's instructions"),
        longUserText(round.instructions),
      ),
    folded("How your ballot counts", howItCounts(round, ballot.seat)),
    ballot.reviews.some(({ paper: entry }) => entry.paper) &&
      paragraph(downloadButton("Download all your papers (ZIP)", "papers.zip", "~/me/papers")),
    h(
      "ul",
      { class: "bare" },
      ballot.reviews.map((review) => paperCard(page, review)),
    ),
  ];
}
