// What a participant needs to check a round: the changes made to it, their receipts and a proof.

import { bulletList, folded, h, muted, paragraph, row, userText } from "../common/dom.js";
import { formatMoment } from "../common/format.js";
import { interventionCounts } from "../common/interventions.js";
import { downloadButton } from "../common/waiting.js";
import { receiptButton } from "./sending.js";

function changesThatTouchedThem({ mine, names }) {
  const line = ({ type, time, by, submission }) => [
    names[type],
    submission && [" (paper ", userText(submission), ")"],
    `, by ${by === "organizer" ? "the chair" : "a reviewer"}, on ${formatMoment(time)}.`,
  ];
  if (mine.length === 0) return paragraph("No change touched your own papers or reviews.");
  return [paragraph("These touched your own papers or reviews:"), bulletList(mine.map(line))];
}

function ballotChecks(round, seats) {
  const receipt = (seat) =>
    row(
      receiptButton(seat.id),
      round.published &&
        muted(`In the public record, this ballot is row ${seat.pseudonym} of “inputs”.`),
    );
  return folded(
    "Check that your ballot counted",
    paragraph(
      "You needn't take the chair's word for it. Save these files, and on a computer that has PeerBTS installed, run: ",
      h("code", {}, "peerbts verify PROOF --receipt RECEIPT --latest"),
    ),
    seats.map(receipt),
    row(downloadButton("Save my proof", "proof.json", "~/me/proof")),
  );
}

export function checkingSection(round, seats, interventions) {
  const counted = seats.filter((seat) => seat.reviews.length > 0);
  const publicRecord = h("a", { href: `v1/published/${round.id}` }, "public record of this round");
  return [
    Object.keys(interventions.counts).length > 0 &&
      folded(
        "Changes while the round was open",
        changesThatTouchedThem(interventions),
        interventionCounts(interventions),
      ),
    counted.length > 0 && ballotChecks(round, counted),
    round.published && muted("Anyone can work the result out again from the ", publicRecord, "."),
  ];
}
