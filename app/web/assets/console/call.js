// The call for papers: starting it, sharing it, what has come in, and ending it.

import { get, getAll, request, send } from "../common/api.js";
import { bulletList, button, card, h, notice, paragraph, row, section } from "../common/dom.js";
import { valuesIn } from "../common/fields.js";
import { countOf, formatDeadline, formatMoment, formatSize } from "../common/format.js";
import { form } from "../common/forms.js";
import { callFields, noMailWarning } from "./call-questions.js";
import { act, finish, linkTo } from "./changes.js";
import { copyBox, localLinksWarning } from "./links.js";
import { moreTimeSection } from "./more-time.js";
import { lackingSection } from "./papers.js";
import { settingsFrom } from "./questions.js";
import { refusedMail } from "./sent-mail.js";
import { changesSince } from "./settings.js";

const NEARLY_FULL = 0.8;

function startingForm({ round, mail }) {
  async function work(values) {
    await send("PATCH", "~", settingsFrom(values));
    finish("The call is open.");
  }
  return h(
    "div",
    { class: "narrow" },
    paragraph(
      "This step is optional. With a call, you share one link, and authors enter their own submissions and agree to review. You can import others too.",
    ),
    noMailWarning(mail),
    card(form({ submit: "Open the call", work }, callFields(round))),
  );
}

function change({ round }) {
  const fields = h("div", {}, callFields(round));
  const before = valuesIn(fields);
  async function work(values) {
    await send("PATCH", "~", changesSince(before, values));
    return "The call is saved.";
  }
  act(
    { title: "Change the call", submit: "Save", work },
    paragraph("Its page changes at once. Nobody is mailed."),
    fields,
  );
}

/** Resolve to a time that has just passed, by this computer's clock and by the service's. */
async function justNow() {
  const { headers } = await request("GET", "~");
  return new Date(Math.min(Date.now(), Date.parse(headers.get("Date")) || Infinity)).toISOString();
}

function end({ extensions }) {
  async function work() {
    await send("PATCH", "~", { submissions_until: await justNow() });
    return "The call has ended.";
  }
  act(
    { title: "End the call now?", submit: "End it", danger: true, work },
    paragraph(
      "Authors will no longer be able to submit, or to change what they sent. They are not told. ",
      extensions.length > 0 && "Those whom you gave more time keep it. ",
      "To open the call again, give it a new deadline.",
    ),
  );
}

/** Return the address of the call's public page. */
function publicLink({ round, mail }) {
  const base = mail.public_url ? mail.public_url.replace(/\/*$/, "/") : location.href;
  return new URL(`submit#round=${round.id}`, base).href;
}

function sharing(status) {
  const link = publicLink(status);
  const preview = { href: `submit#round=${status.round.id}&preview=1`, target: "_blank" };
  return card(
    h("h2", {}, "Share this link"),
    noMailWarning(status.mail),
    localLinksWarning(link),
    copyBox("The call's link", link, {
      rows: 3,
      beside: h("a", { ...preview, class: "button" }, "Preview in a new tab"),
    }),
  );
}

function overview(call, status) {
  const { round, progress, isCalling } = status;
  const others = progress.submissions - call.submitted;
  const count = countOf(call.submitted, "submission has", "submissions have");
  return card(
    h("p", { class: "lead" }, `${call.submitted ? count : "Nothing has"} come by the call`),
    paragraph(
      isCalling
        ? `Authors can submit until ${formatDeadline(round.submissions_until)}. `
        : `The call ended on ${formatMoment(round.submissions_until)}. `,
      others > 0 && `The round has ${countOf(others, "other")} too. `,
      progress.submissions > 0 && linkTo("submissions", "See the submissions"),
    ),
    row(
      button("Change the call…", () => change(status)),
      isCalling && button("End it now…", () => end(call)),
    ),
  );
}

function warningsOf({ warnings, disk_used: used, disk_limit: limit }) {
  const disk =
    used >= NEARLY_FULL * limit &&
    `The papers take ${formatSize(used)} of the ${formatSize(limit)} that this round may hold. Past that, authors' PDFs are refused. Ask this service's operator for more room.`;
  const all = [disk, ...warnings].filter(Boolean);
  return all.length > 0 && section("Worth a look", notice("warning", bulletList(all)));
}

export async function callView(status) {
  if (!status.hasCall) return startingForm(status);
  const [call, submissions, refused] = await Promise.all([
    get("~/call"),
    getAll("~/submissions"),
    refusedMail(status),
  ]);
  const lacking = submissions.filter(({ paper, withdrawn }) => !paper && !withdrawn);
  // In a call for abstracts, nobody lacks a paper.
  const wantsPapers = status.round.papers === "required" || submissions.some(({ paper }) => paper);
  return [
    status.isCalling && sharing(status),
    overview(call, status),
    warningsOf(call),
    refused,
    moreTimeSection(call.extensions, status),
    wantsPapers && lacking.length > 0 && (await lackingSection(lacking, status)),
  ];
}
