// What a chair can do to one submission, in each state of the round.

import { getAll, path, post, send } from "../common/api.js";
import { offerActions } from "../common/dialogs.js";
import { factList, folded, longUserText, paragraph, userText } from "../common/dom.js";
import { addressField, splitAt, textField, tickField } from "../common/fields.js";
import { errorAt } from "../common/forms.js";
import { act } from "./changes.js";
import { declareConflict } from "./conflicts.js";
import { paperActions } from "./paper-actions.js";

const authorLine = ({ name, email }) => (name && email ? `${name} <${email}>` : (name ?? email));

function parseAuthor(line) {
  const [, name, email] = line.match(/^(.*?)[\s,<(]*([^\s,<(]+@[^\s>)]*|~\S+\d)[>)]?$/) ?? [
    null,
    line,
  ];
  if (name?.includes("@")) throw errorAt("authors", "Put each author on a line of their own.");
  return { name: name || null, email: email ?? null };
}

const descriptionFields = (submission) => [
  textField("title", "Title", { value: submission.title, required: true }),
  textField("abstract", "Abstract", {
    value: submission.abstract,
    rows: 5,
    hint: "Reviewers see it, so keep the authors' names out.",
  }),
  textField("url", "Link to the paper", { value: submission.url }),
  textField("topics", "Topics", {
    value: submission.topics.join("\n"),
    rows: 2,
    hint: "One on each line.",
    parse: splitAt(""),
  }),
];

function peopleFields({ authors, reviewer, reviewer_named }) {
  const firstAddress = authors.find((author) => author.email)?.email;
  const isNamed = reviewer_named ?? reviewer !== firstAddress;
  return [
    textField("authors", "Authors", {
      value: authors.map(authorLine).join("\n"),
      rows: 3,
      required: true,
      hint: "One on each line, as in: Ana Silva <ana@example.org>",
      parse: (text) => splitAt("")(text).map(parseAuthor),
    }),
    addressField("reviewer", "Who reviews on its behalf?", {
      value: isNamed && reviewer,
      required: false,
      hint: "Leave it empty for the first author who has an address.",
    }),
    tickField("exempt", "Nobody has to review on its behalf", {
      value: Boolean(firstAddress) && reviewer === null,
    }),
  ];
}

/** In the API, a reviewer who is left out means the first author, and null means nobody. */
const asSubmission = ({ exempt, reviewer, ...rest }) => ({
  ...rest,
  reviewer: exempt ? null : (reviewer ?? undefined),
});

export function addSubmission() {
  const blank = { authors: [], topics: [] };
  const work = async (values) => {
    await post("~/submissions", asSubmission(values));
    return "The submission is added.";
  };
  act(
    { title: "Add a submission", submit: "Add it", blame: "id", work },
    textField("id", "Id", { required: true, hint: "Your own number or name for it." }),
    descriptionFields(blank),
    peopleFields(blank),
  );
}

const routeOf = ({ id }) => path`~/submissions/${id}`;

function edit(submission) {
  const work = async (values) => {
    await send("PUT", routeOf(submission), { id: submission.id, ...asSubmission(values) });
    return "The submission is saved.";
  };
  act(
    { title: "Edit the submission", submit: "Save", work },
    descriptionFields(submission),
    peopleFields(submission),
  );
}

function correct(submission) {
  const work = async (values) => {
    await send("PATCH", routeOf(submission), values);
    return "The submission is corrected.";
  };
  act(
    { title: "Correct the submission", submit: "Save", work },
    paragraph("Its reviewers will see that it was corrected. Their ballots stand."),
    descriptionFields(submission),
  );
}

function withdraw(submission, { isDraft }) {
  const work = async () => {
    await post(`${routeOf(submission)}/withdraw`);
    return "The submission is withdrawn.";
  };
  act(
    { title: "Withdraw this submission?", submit: "Withdraw it", danger: true, work },
    paragraph(
      "“",
      userText(submission.title),
      "” will leave every reviewer's list, and can't be selected.",
    ),
    paragraph(
      isDraft
        ? "You can undo this until the round opens."
        : "Its own reviewer no longer has to send a ballot. You can undo this until reviewing ends.",
    ),
  );
}

function reinstate(submission) {
  const work = async () => {
    await post(`${routeOf(submission)}/reinstate`);
    return "The submission is back in the round.";
  };
  act(
    { title: "Undo the withdrawal?", submit: "Reinstate it", work },
    paragraph(
      "“",
      userText(submission.title),
      "” will return, with its bids, conflicts and reviews.",
    ),
  );
}

function remove(submission) {
  const work = async () => {
    await send("DELETE", routeOf(submission));
    return "The submission is deleted.";
  };
  act(
    { title: "Delete this submission?", submit: "Delete it for good", danger: true, work },
    paragraph(
      "“",
      userText(submission.title),
      "” will be gone, with its bids and conflicts. This can't be undone.",
    ),
  );
}

export async function manageSubmission(submission, status) {
  const { isDraft, isRunning } = status;
  const reviews = await getAll("~/assignments", { submission: submission.id });
  const reviewers = reviews.map((review) => review.reviewer).filter(Boolean);
  const isChangeable = isDraft || isRunning;
  const isIn = !submission.withdrawn;
  const about = [
    factList([
      ["Authors", userText(submission.authors.map(authorLine).join(", ") || "None")],
      submission.submitter && ["Sent to the call by", submission.submitter],
      reviewers.length > 0 && ["Reviewed by", reviewers.join(", ")],
    ]),
    submission.abstract && folded("Abstract", longUserText(submission.abstract)),
  ];
  offerActions(userText(submission.title), about, [
    isDraft && isIn
      ? {
          label: "Edit it",
          hint: "Its title, abstract, link, topics, authors or reviewer.",
          run: () => edit(submission),
        }
      : {
          label: "Correct its title, abstract or link",
          hint: "For a dead link, or a name left in the abstract.",
          run: () => correct(submission),
        },
    ...paperActions(submission, status),
    isChangeable &&
      isIn && {
        label: "Declare a conflict",
        hint: "Somebody must not review it.",
        run: () => declareConflict(status, { submission: submission.id, reviews }),
      },
    isChangeable &&
      isIn && {
        label: "Withdraw it",
        hint: "It leaves the round. This can be undone.",
        run: () => withdraw(submission, status),
      },
    isChangeable &&
      !isIn && {
        label: "Undo the withdrawal",
        hint: "It returns to the round.",
        run: () => reinstate(submission),
      },
    isDraft && {
      label: "Delete it",
      hint: "For a duplicate or a test entry.",
      run: () => remove(submission),
    },
  ]);
}
