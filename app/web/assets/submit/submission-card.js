// How a submission is shown to its authors.

import {
  badge,
  factList,
  folded,
  h,
  longUserText,
  muted,
  newId,
  notice,
  paragraph,
  row,
  userText,
} from "../common/dom.js";
import { pagesAndSize, paperButton, paperLink } from "../common/open-paper.js";
import { contactLink } from "./call.js";

export const lacksItsPdf = (round, submission) =>
  round.papers === "required" && !submission.paper && !submission.withdrawn;

function authorLine({ name, email }) {
  const address = email ? userText(email) : "no address, so not told";
  return h(
    "li",
    {},
    name ? [userText(name), " ", h("span", { class: "muted" }, "(", address, ")")] : address,
  );
}

export const authorList = (authors) => h("ol", { class: "bare" }, authors.map(authorLine));

function nameOf(email, { authors }) {
  const name = authors.find((author) => author.email === email)?.name;
  return name ? [userText(name), " (", userText(email), ")"] : userText(email);
}

function whoReviews(submission, me) {
  if (!submission.reviewer) return "Nobody has to";
  return submission.reviewer === me.email ? "You" : nameOf(submission.reviewer, submission);
}

function badges({ round, me }, { withdrawn, paper }) {
  if (withdrawn) return badge("plain", "Withdrawn");
  const isRequired = round.papers === "required";
  return [
    badge("good", "Submitted"),
    !paper && badge(isRequired ? "problem" : "plain", me.open ? "No PDF yet" : "No PDF"),
  ];
}

function paperPart({ round, me }, submission) {
  if (submission.paper) {
    return [
      h("div", { class: "row read" }, paperButton(submission, "Open the PDF")),
      muted(`This is the copy that reviewers get: ${pagesAndSize(submission.paper)}.`),
    ];
  }
  if (!lacksItsPdf(round, submission) || round.state !== "draft") return null;
  const remedy = submission.editable
    ? "Add it before the call ends."
    : me.open && submission.submitter
      ? "Only the author who submitted it can add it."
      : ["To have it added, write to ", contactLink(round.contact), "."];
  return notice("problem", "The PDF is still missing, and this call requires one. ", remedy);
}

/** Say how it came to be here, if that was not by this person, and what they can do about it. */
function origin({ round, me }, submission) {
  const contact = contactLink(round.contact);
  if (submission.withdrawn)
    return muted("Only the chair can bring it back. For that, write to ", contact, ".");
  if (submission.submitter === me.email) return null;
  if (!submission.submitter)
    return muted("The chair entered this. To change it, write to ", contact, ".");
  return notice(
    "plain",
    paragraph(
      nameOf(submission.submitter, submission),
      " submitted this, and named you as an author. Changes go through them.",
    ),
    paragraph("If you aren't an author, or object to anything here, write to ", contact, "."),
  );
}

/** Create the card. `page` has the `round` and `me`, and `extras` go at the card's end. */
export function submissionCard(page, submission, ...extras) {
  const { title, abstract, topics, url, authors, withdrawn, warnings } = submission;
  const heading = h("h3", { id: newId() }, userText(title));
  return h(
    "article",
    { class: "card submission", "aria-labelledby": heading.id },
    heading,
    row(badges(page, submission)),
    origin(page, submission),
    factList([
      ["Authors", authorList(authors)],
      !withdrawn && ["Who reviews for it", whoReviews(submission, page.me)],
      topics.length > 0 && ["Topics", userText(topics.join(" · "))],
      url && ["Link", paperLink(submission, userText(url))],
    ]),
    abstract && folded("Abstract", longUserText(abstract)),
    !withdrawn && warnings.map((warning) => notice("warning", warning)),
    !withdrawn && paperPart(page, submission),
    extras,
  );
}
