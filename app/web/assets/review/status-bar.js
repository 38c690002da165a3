// What stays in view: whether the ballot is in, when it is due, and the chair's instructions.

import { openDialog } from "../common/dialogs.js";
import { badge, button, h, longUserText, userText } from "../common/dom.js";
import { formatMoment, isPast } from "../common/format.js";
import { hasLottery } from "../common/rules.js";

const STATUSES = {
  unsent: ["warning", "Not sent yet"],
  sent: ["good", "Your ballot is in"],
  changed: ["warning", "Changes not sent"],
  incomplete: ["warning", "Please send again"],
};

function whatIsAtStake(round, { seat, status }) {
  if (isPast(round.freeze_at)) return "Reviewing has ended.";
  if (isPast(seat.deadline))
    return "The deadline has passed. Only the chair can give you more time.";
  if (status === "sent") return "You can still change it, and send it again.";
  if (status === "changed") return "Your earlier ballot counts until you send this one.";
  if (status === "incomplete") return "A paper was added. Your ballot counts for the others.";
  const isForAPaper = !seat.volunteer && !seat.excused;
  if (isForAPaper && round.missing_ballot === "disqualify") {
    return "If you miss it, your own paper is disqualified.";
  }
  if (isForAPaper && hasLottery(round)) {
    return "If you miss it, your own paper loses an extra chance of acceptance.";
  }
  return "If you miss it, these papers each get one review fewer.";
}

function instructionsLine(instructions) {
  const showAll = () => openDialog("The chair's instructions", longUserText(instructions));
  const start = userText(instructions.slice(0, 200));
  return button([h("strong", {}, "From the chair: "), start], showAll, { class: "instructions" });
}

export function statusBar(round, ballot, allBallots) {
  const { deadline } = ballot.seat;
  const which = allBallots.length > 1 && `Ballot ${allBallots.indexOf(ballot) + 1}: `;
  return [
    h(
      "p",
      { class: "row" },
      badge(...STATUSES[ballot.status]),
      h("span", {}, which, deadline ? `Due ${formatMoment(deadline)}` : "No deadline is set"),
    ),
    ballot.saveError
      ? h(
          "p",
          { class: "error", role: "alert" },
          "Your work isn't saved. ",
          ballot.saveError.message,
        )
      : h("p", { class: "muted" }, whatIsAtStake(round, ballot)),
    round.instructions && instructionsLine(round.instructions),
  ];
}
