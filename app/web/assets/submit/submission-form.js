// The form for a new submission, or for changes to one.

import { h, notice, setChildren } from "../common/dom.js";
import { splitAt, textField, tickField, ticksField } from "../common/fields.js";
import { form } from "../common/forms.js";
import { authorFields } from "./authors.js";
import { dutyList } from "./call.js";
import { pdfField } from "./pdf.js";

const AT_RISK =
  "This browser doesn't let the page keep what you type. Send it before you close or reload the page.";

/** Create a field that passes each change on to be kept. */
const keptText = (unsent, name, label, options) =>
  textField(name, label, {
    value: unsent.content[name],
    oninput: ({ target }) => unsent.change({ [name]: target.value }),
    ...options,
  });

function topicsField(call, unsent) {
  const { topics } = unsent.content;
  if (call.topics.length > 0) {
    const offered = new Set([...call.topics, ...(unsent.submission?.topics ?? [])]);
    return ticksField("topics", "Topics", [...offered], {
      value: topics,
      hint: "Tick those that fit. They help to find the right reviewers.",
      onchange: (ticked) => unsent.change({ topics: ticked }),
    });
  }
  return textField("topics", "Keywords (optional)", {
    value: topics.join(", "),
    hint: "Put commas between them. They help to find the right reviewers.",
    oninput: ({ target }) => unsent.change({ topics: splitAt(",;")(target.value) }),
  });
}

function paperField(call, submission) {
  if (submission?.paper) {
    return pdfField("A new PDF (optional)", { hint: "If you choose none, the present one stays." });
  }
  const required = call.papers === "required";
  // A missing PDF must not keep somebody from correcting the rest.
  return pdfField(required ? "PDF" : "PDF (optional)", { required: required && !submission });
}

/** Create the form. `work` gets the PDF that was chosen, if any, and reads the rest in `unsent`. */
export function submissionForm(call, unsent, work, buttons) {
  const { submission } = unsent;
  const authors = authorFields(unsent);
  const risk = h("div", { role: "status" });
  const element = form(
    {
      submit: submission ? "Send the changes" : "Submit",
      working: "Sending…",
      buttons,
      work: ({ paper, topics }) => {
        // The chair may have taken a topic off the list since it was ticked.
        if (call.topics.length > 0) unsent.change({ topics });
        return work(paper);
      },
    },
    keptText(unsent, "title", "Title", { required: true }),
    risk,
    keptText(unsent, "abstract", "Abstract", { required: true, rows: 8 }),
    topicsField(call, unsent),
    paperField(call, submission),
    keptText(unsent, "url", "Link (optional)", {
      hint: "For example to code, data or a video. Reviewers can open it.",
      inputmode: "url",
      autocapitalize: "off",
      spellcheck: "false",
    }),
    h("h3", {}, "Authors"),
    h("p", { class: "hint" }, "Reviewers don't see them. Each co-author is told by mail."),
    authors.list,
    h("h3", {}, "Submitting means reviewing"),
    dutyList(call),
    authors.reviewer,
    tickField("duty", "I accept this duty to review", {
      hint: "If a co-author reviews, tick it only once they have agreed.",
      required: true,
      value: Boolean(submission),
    }),
  );
  element.classList.add("submission-form");
  element.addEventListener("input", () => {
    if (unsent.isAtRisk !== risk.hasChildNodes()) {
      setChildren(risk, unsent.isAtRisk && notice("warning", AT_RISK));
    }
  });
  return element;
}
