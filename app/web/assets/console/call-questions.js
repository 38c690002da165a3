// The questions that make a call for papers.

import { h, notice } from "../common/dom.js";
import {
  addressField,
  choiceField,
  menuField,
  momentField,
  splitAt,
  textField,
} from "../common/fields.js";

const WAYS_IN = [
  ["call", "Open a call", "You write a paragraph and share one link. Authors submit here."],
  ["import", "Import them", "You have them in a spreadsheet, or in another system."],
];

export const noMailWarning = (mail) =>
  !mail.has_server &&
  notice(
    "warning",
    "No mail server is set up, so authors would get no link, and could not submit. For a trial, the messages are kept as files in the service's data folder. Its operator can set up mail with PEERBTS_SMTP_URL.",
  );

export const papersField = (round) =>
  menuField(
    "papers",
    "Does each submission need a PDF?",
    [
      ["optional", "No, an abstract or a link will do"],
      ["required", "Yes, before the round can open"],
    ],
    { value: round.papers },
  );

export const contactFields = ({ contact }) =>
  h(
    "fieldset",
    { class: "contact" },
    h("legend", {}, "Whom can authors ask?"),
    h("p", { class: "hint" }, "Anybody who has the call's link can see this."),
    h(
      "div",
      { class: "columns" },
      textField("contact.name", "Contact's name", { value: contact?.name, required: true }),
      addressField("contact.email", "Contact's address", { value: contact?.email }),
    ),
  );

export const callFields = (round) => [
  textField("call", "What are you calling for?", {
    value: round.call,
    required: true,
    rows: 4,
    hint: "A paragraph will do. The call's page adds the dates, and that authors have to review.",
  }),
  momentField("submissions_until", "Until when can authors submit?", {
    value: round.submissions_until,
    required: true,
  }),
  contactFields(round),
  textField("call_topics", "Topics to choose from (optional)", {
    value: round.call_topics?.join("\n"),
    rows: 2,
    hint: "One on each line. With none, authors give their own keywords.",
    parse: splitAt(""),
  }),
  papersField(round),
];

/** Ask whether a new round opens a call. `otherwise` is a field to show only if it doesn't. */
export function wayInQuestion(round, mail, otherwise) {
  const proposed = mail.has_server ? "call" : "import";
  const choice = choiceField("way_in", "How do the submissions come in?", WAYS_IN, {
    value: proposed,
  });
  const call = h("div", { class: "inset" }, noMailWarning(mail), callFields(round));
  const showFieldsFor = (chosen) => {
    call.hidden = chosen !== "call";
    otherwise.hidden = chosen === "call";
  };
  choice.addEventListener("change", ({ target }) => showFieldsFor(target.value));
  showFieldsFor(proposed);
  return [choice, call];
}
