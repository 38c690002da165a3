// The list of a person's submissions during the call, with what they can do to each.

import { send } from "../common/api.js";
import { ask } from "../common/dialogs.js";
import { button, h, notice, paragraph, row, userText } from "../common/dom.js";
import { contactLink, whatComesNext } from "./call.js";
import { pdfField, uploadPdf } from "./pdf.js";
import { submissionCard } from "./submission-card.js";
import { ownRoute } from "./unsent-submission.js";

async function choosePdf(page, submission) {
  let changed;
  const work = async ({ paper: file }) => {
    changed = { ...submission, paper: await uploadPdf(submission, file) };
  };
  const title = submission.paper ? "Replace the PDF" : "Add the PDF";
  const isDone = await ask(
    { title, submit: "Upload it", working: "Sending the PDF…", blame: "paper", work },
    paragraph("For “", userText(submission.title), "”."),
    pdfField("PDF", { required: true }),
  );
  if (isDone) await page.finish(changed, "Your PDF is in.");
}

async function withdraw(page, submission) {
  const work = () => send("DELETE", ownRoute(submission.id));
  const isDone = await ask(
    {
      title: "Withdraw this submission?",
      submit: "Withdraw it",
      cancel: "Keep it",
      danger: true,
      work,
    },
    paragraph("“", userText(submission.title), "” won't be reviewed, and can't be accepted."),
    paragraph(
      "You can't undo this yourself. You would have to ask ",
      contactLink(page.round.contact),
      ".",
    ),
  );
  if (!isDone) return;
  page.typing.of(submission).discard();
  const withdrawn = { ...submission, withdrawn: true, editable: false };
  await page.finish(withdrawn, "Your submission is withdrawn.");
}

const actions = (page, submission) => [
  page.typing.of(submission).hasChanges &&
    notice("warning", "You typed changes that aren't sent yet. Choose “Edit” to see them."),
  row(
    button(
      submission.paper ? "Replace the PDF" : "Add the PDF",
      () => choosePdf(page, submission),
      {
        class: !submission.paper && page.round.papers === "required" && "primary",
      },
    ),
    button("Edit", () => page.goTo({ id: submission.id })),
    button("Withdraw", () => withdraw(page, submission)),
  ),
];

function wayToANewOne(page) {
  const begin = (label) => row(button(label, () => page.goTo({ id: null })));
  if (page.typing.of(null).hasChanges) {
    const words = "You began another submission, and haven't sent it yet.";
    return notice("warning", paragraph(words), begin("Go on with it"));
  }
  const hasSubmitted = page.submissions.some(({ submitter }) => submitter === page.me.email);
  return begin(hasSubmitted ? "Submit another" : "Submit one of your own");
}

export const overview = (page) => [
  h("h2", {}, "Your submissions"),
  page.submissions.map((one) => submissionCard(page, one, one.editable && actions(page, one))),
  wayToANewOne(page),
  whatComesNext(page.round),
];
