// Who else may run or audit this round.

import { getAll, post, send } from "../common/api.js";
import { h, paragraph, row, table } from "../common/dom.js";
import { addressField, tickField } from "../common/fields.js";
import { formatMoment, isPast } from "../common/format.js";
import { errorAt } from "../common/forms.js";
import { personalLink } from "../common/link.js";
import { act, primaryButton, rowButton } from "./changes.js";
import { showLink } from "./links.js";

const ROLE_NAMES = {
  organizer: "Chair",
  auditor: "Auditor, by the API",
  frontend: "Another website, by the API",
};

function invite() {
  async function work(values) {
    const issued = await post("~/tokens", { role: "organizer", ...values }).catch((error) => {
      if (error.code !== "author_role") throw error;
      throw errorAt("email", `${error.message} Tick the box to go ahead.`);
    });
    showLink(issued.email, personalLink("console", issued.token));
  }
  act(
    { title: "Invite a co-chair", submit: "Make their link", blame: "email", work },
    paragraph("They will be able to do all that you can in this round, and nothing in any other."),
    addressField("email", "Their address"),
    tickField("allow_author", "Allow this even if they are an author in the round", {
      hint: "That goes into the round's log.",
    }),
  );
}

function revoke({ id, email }) {
  async function work() {
    await send("DELETE", `~/tokens/${id}`);
    return "Their link no longer works.";
  }
  act(
    { title: "Revoke this access?", submit: "Revoke it", danger: true, work },
    paragraph(
      `The link of ${email ?? `token ${id}`} will stop working at once, and for good. If it is your own, you will be signed out.`,
    ),
  );
}

const COLUMNS = {
  Address: ({ id, email }) => [email ?? "No address", h("small", {}, `Token ${id}`)],
  Role: ({ role }) => ROLE_NAMES[role],
  Since: ({ created_at }) => formatMoment(created_at),
  Actions: (token) => rowButton("Revoke", token.email ?? `token ${token.id}`, () => revoke(token)),
};

export async function teamView() {
  const byRole = await Promise.all(
    Object.keys(ROLE_NAMES).map((role) => getAll("~/tokens", { role })),
  );
  const live = byRole.flat().filter((token) => !token.revoked_at && !isPast(token.expires_at));
  return [
    paragraph(
      "The service's admin can run every round. A co-chair gets a personal link to this one.",
    ),
    row(primaryButton("Invite a co-chair", invite)),
    live.length
      ? table("Co-chairs", COLUMNS, live)
      : h("p", { class: "empty" }, "This round has no co-chair yet."),
  ];
}
