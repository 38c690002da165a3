// More time to submit, for one person at a time.

import { path, post, send } from "../common/api.js";
import { button, paragraph, row, section, table } from "../common/dom.js";
import { addressField, momentField } from "../common/fields.js";
import { formatDeadline, isPast } from "../common/format.js";
import { act, rowButton } from "./changes.js";

function give({ round }) {
  async function work(values) {
    const { email, until } = await post("~/call/extensions", values);
    return `${email} has until ${formatDeadline(until)}.`;
  }
  act(
    { title: "Give one person more time", submit: "Give them more time", blame: "until", work },
    paragraph("They are mailed a link. They can't bid until their time is up."),
    addressField("email", "Their address", {
      hint: "To change a submission, it must be the address that sent it.",
    }),
    momentField("until", "Their deadline", { required: true, after: round.submissions_until }),
  );
}

function takeBack({ email }) {
  async function work() {
    await send("DELETE", path`~/call/extensions/${email}`);
    return "The call's own deadline holds for them again.";
  }
  act(
    { title: "Take back the extra time?", submit: "Take it back", danger: true, work },
    paragraph(`What ${email} has submitted stays. They are not told, so do write to them.`),
  );
}

const COLUMNS = {
  Address: ({ email }) => email,
  Until: ({ until }) => [formatDeadline(until), isPast(until) && " (passed)"],
  Actions: (extension) =>
    !isPast(extension.until) &&
    rowButton("Take back", `the extra time of ${extension.email}`, () => takeBack(extension)),
};

export const moreTimeSection = (extensions, status) =>
  section(
    "More time",
    extensions.length > 0
      ? table("More time", COLUMNS, extensions)
      : paragraph("You can let somebody submit, or change what they sent, after the call's end."),
    row(button("Give one person more time…", () => give(status))),
  );
