// Collecting bids: from the reviewers themselves, or from a file.

import { send } from "../common/api.js";
import { card, h, notice, paragraph, section } from "../common/dom.js";
import { momentField } from "../common/fields.js";
import { countOf, formatDeadline, formatMoment, formatNumber } from "../common/format.js";
import { form } from "../common/forms.js";
import { finish, linkTo } from "./changes.js";
import { dropZone } from "./importing.js";
import { progressBar, reviewersList } from "./progress.js";

function periodForm({ round, isBidding, isCalling }) {
  async function work(values) {
    await send("PATCH", "~", values);
    finish(values.bidding_until ? "The end of the bidding is set." : "Reviewers can't bid.");
  }
  return form(
    { submit: round.bidding_until || isCalling ? "Save" : "Start the bidding", work },
    momentField("bidding_until", "Until when can reviewers bid?", {
      value: round.bidding_until,
      required: !round.bidding_until,
      after: round.submissions_until,
      hint: isBidding
        ? "Opening the round ends it too. Empty the date to stop it now."
        : `You invite them ${isCalling ? "once the call has ended" : "in the next step"}.`,
    }),
  );
}

async function whoHasBid(status) {
  const { round, progress, isBidding } = status;
  const counted = `There are bids for ${formatNumber(progress.have_bid)} of the ${countOf(progress.seats, "ballot")}`;
  return section(
    "Who has bid",
    progressBar(counted, progress.have_bid, progress.seats),
    isBidding
      ? paragraph(linkTo("mail", "Invite or remind them"))
      : paragraph(`Bidding ended on ${formatMoment(round.bidding_until)}.`),
    await reviewersList(status, { "Has bid": (seat) => (seat.has_bid ? "Yes" : "Not yet") }),
  );
}

export async function biddingView(status) {
  const { round, isCalling } = status;
  return [
    paragraph(
      "This step is optional. Reviewers say which submissions they can judge, and declare their own conflicts. Without bids, reviews can be matched by text or by topics. With them, friends can ask for each other's papers, which one-way reviewing limits.",
    ),
    isCalling &&
      notice(
        "plain",
        `Bidding starts when the call has ended. It is open until ${formatDeadline(round.submissions_until)}.`,
      ),
    h("div", { class: "narrow" }, card(periodForm(status))),
    dropZone(
      "bids",
      "Choose a file of bids",
      "Bids, preferences or affinity scores that you have collected in another system.",
    ),
    round.bidding_until && !isCalling && (await whoHasBid(status)),
  ];
}
