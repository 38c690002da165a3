// Lets somebody ask for a personal link: their first, or another for one that they have lost.

import { post } from "../common/api.js";
import { card, h, notice, paragraph, setChildren } from "../common/dom.js";
import { addressField } from "../common/fields.js";
import { form } from "../common/forms.js";

/** Create the form. `onItsWay` gives what to say once an address has been taken. */
export function linkRequest({ title, about, hint, onItsWay }) {
  const answer = h("div", { role: "status" });
  async function work({ email }) {
    setChildren(answer);
    await post("~/sign-in", { email });
    const otherwise =
      "If none comes within a few minutes, look in your spam folder, or ask the chair.";
    setChildren(answer, notice("good", onItsWay(email), otherwise));
  }
  return card(
    h("h2", {}, title),
    paragraph(about),
    form(
      { submit: "Mail me a link", work },
      addressField("email", "Your e-mail address", { hint, autocomplete: "email" }),
    ),
    answer,
  );
}

export const newLinkPage = () =>
  linkRequest({
    title: "Ask for a new link",
    about: "There is no password here. You sign in with a personal link that comes by mail.",
    hint: "The one with which you submitted, or were invited.",
    onItsWay: (email) => `If ${email} takes part in this round, a link is on its way there. `,
  });
