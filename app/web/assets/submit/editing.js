// The view in which a submission is written or changed, and sent with its PDF.

import { button, card, folded, h, notice, paragraph, row, setChildren } from "../common/dom.js";
import { errorAt } from "../common/forms.js";
import { askToDiscard } from "./after-the-call.js";
import { contactLink, whatIsWanted } from "./call.js";
import { submissionCard } from "./submission-card.js";
import { submissionForm } from "./submission-form.js";

/** Say that the form holds typing from before, and whether there is a newer version. */
function restoredNotice(page, unsent) {
  const discard = (label) =>
    row(button(label, async () => (await askToDiscard(unsent)) && page.show()));
  if (!unsent.isStale) {
    const words = "This is what you typed earlier, and didn't send. A PDF has to be chosen again.";
    return notice("plain", paragraph(words), discard("Discard what I typed"));
  }
  return notice(
    "warning",
    paragraph(
      "This submission was changed after you typed what is in the form. If you send the form, it replaces the newer version.",
    ),
    folded("The newer version", submissionCard(page, unsent.submission)),
    discard("Use the newer version"),
  );
}

/** Give what to add to a refusal that leaves the author wondering about their text. */
function adviceOn(error, { round }) {
  if (error.code === "deadline_passed" || error.code === "wrong_state") {
    return [
      "Your text is still here. To ask for more time, write to ",
      contactLink(round.contact),
      ".",
    ];
  }
  if (error.status === 401) {
    return "Your link no longer works. Reload the page to ask for a new one, and open that in this browser.";
  }
  const isUnsure = !error.status || error.status >= 500;
  return (
    isUnsure &&
    "Your text is still here. It is safe to send it again: that never makes a second submission."
  );
}

export function editingView(page, submission) {
  const unsent = page.typing.of(submission);
  const advice = h("div", { role: "status" });
  async function work(file) {
    setChildren(advice);
    const sent = await unsent.send().catch((error) => {
      const words = adviceOn(error, page);
      setChildren(advice, words && paragraph(words));
      throw error.code === "already_exists" ? errorAt("title", error.message) : error;
    });
    await page.finish(sent, submission ? "Your changes are in." : "Your submission is in.", file);
  }
  const back = page.submissions.length > 0 && button("Back", () => page.goTo(null));
  return [
    h("h2", {}, submission ? "Change your submission" : "New submission"),
    folded("What the call asks for", whatIsWanted(page.call)),
    unsent.hasChanges && restoredNotice(page, unsent),
    card(submissionForm(page.call, unsent, work, back), advice),
  ];
}
