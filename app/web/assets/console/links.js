// Getting personal links to people: by the service's mail where there is any, or else by the chair.

import { getAll, post, request, send } from "../common/api.js";
import { openDialog } from "../common/dialogs.js";
import { h, notice, paragraph, row, saveFile } from "../common/dom.js";
import { personalLink } from "../common/link.js";
import { actionButton } from "../common/waiting.js";
import { act } from "./changes.js";

/** Warn if links to this address would work only on the machine that runs the service. */
export function localLinksWarning(url) {
  const { hostname, host } = new URL(url);
  if (!["localhost", "127.0.0.1", "[::1]", "0.0.0.0"].includes(hostname)) return null;
  return notice(
    "warning",
    `Links will lead to ${host}, which works on this computer only. That is fine for a trial. For a real round, the operator has to give the service a public address.`,
  );
}

/** Create a box with some text, and a button that copies it. `beside` stands next to that. */
export function copyBox(label, text, { rows = 4, beside } = {}) {
  const box = h("textarea", { readonly: true, rows, "aria-label": label }, text);
  const outcome = h("p", { class: "hint", role: "status" });
  async function copy() {
    box.select();
    await navigator.clipboard?.writeText(text); // There is none on a page without HTTPS.
    outcome.textContent = navigator.clipboard
      ? "Copied."
      : "It is selected. Copy it with your keyboard.";
  }
  return [box, row(actionButton("Copy", copy, { class: "primary" }), beside), outcome];
}

/** Show a link once, for the chair to pass on. */
export function showLink(address, link) {
  const mailto = `mailto:${encodeURIComponent(address)}?body=${encodeURIComponent(link)}`;
  openDialog(
    "Pass this link on",
    paragraph(`It is for ${address} alone, and is shown only this once.`),
    localLinksWarning(link),
    copyBox("The link", link, {
      beside: h("a", { href: mailto, class: "button" }, "Put it in a mail"),
    }),
  );
}

/** Mail the person a link, or show the chair one. Resolves to what to say of that. */
export async function giveLink({ email, seats }, { linksGoByMail, isRunning }) {
  if (!linksGoByMail) {
    const { token } = await post("~/tokens", { role: "reviewer", email });
    return showLink(email, personalLink("review", token));
  }
  if (isRunning && seats.length > 0) {
    const { sent, waiting } = await post("~/mailings", { kind: "invitation", to: [email] });
    if (sent + waiting > 0) return `A link is on its way to ${email}.`;
  }
  await post("~/sign-in", { email });
  return `A link is on its way to ${email}, unless they have had three in the last hour.`;
}

const howItGoes = ({ email }, { linksGoByMail }) =>
  linksGoByMail
    ? `A new link will be mailed to ${email}.`
    : `You will get a new link to pass on to ${email}.`;

export function sendNewLink(person, status) {
  act(
    {
      title: "Give them a new link?",
      submit: "Make a new link",
      work: () => giveLink(person, status),
    },
    paragraph(howItGoes(person, status), " Their earlier links keep working."),
  );
}

export function replaceLinks(person, status) {
  async function work() {
    const tokens = await getAll("~/tokens", { role: "reviewer", email: person.email });
    for (const { id, revoked_at } of tokens)
      if (!revoked_at) await send("DELETE", `~/tokens/${id}`);
    return giveLink(person, status);
  }
  act(
    { title: "Stop all their links?", submit: "Replace their links", danger: true, work },
    paragraph(
      "Every link that they have had will stop working, for good. ",
      howItGoes(person, status),
    ),
    paragraph("Ask them to check their ballot, since whoever had the link could change it."),
  );
}

export function downloadAllLinks() {
  async function work() {
    const body = { include_authors: true, base_url: new URL(".", location.href).href };
    saveFile("peerbts-links.csv", await (await request("POST", "~/links", body)).blob());
    return "The links are in your downloads.";
  }
  act(
    { title: "Download everybody's link?", submit: "Download the links", work },
    paragraph(
      "You get a sheet with each reviewer's and author's address, name and personal link. Earlier links keep working.",
    ),
    paragraph("Keep it private: whoever has a link can read and replace that person's ballot."),
    localLinksWarning(location.href),
  );
}
