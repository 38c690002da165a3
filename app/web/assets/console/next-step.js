// Works out what the chair should do next, and in which view.

import { h } from "../common/dom.js";
import { countOf, formatDeadline, formatMoment, formatNumber, isPast } from "../common/format.js";
import { linkTo } from "./changes.js";

const step = (view, action, text) => ({ view, action, text });

function inADraft({ round, progress, hasCall, isCalling, isAssigned, isBidding, isInvited }) {
  const submissions = countOf(progress.submissions, "submission");
  if (isCalling) {
    return step(
      "call",
      "Go to the call",
      `Share the call's link, and wait for submissions until ${formatDeadline(round.submissions_until)}.`,
    );
  }
  if (hasCall && progress.submissions <= round.slots) {
    return step(
      "call",
      "Go to the call",
      `The call has ended, and the round has ${submissions} for ${countOf(round.slots, "slot")}. Give the call a new deadline, import more, or choose fewer talks under Settings.`,
    );
  }
  if (progress.submissions === 0) {
    return step(
      "submissions",
      "Add submissions",
      "Add the submissions, from a spreadsheet or another system's export.",
    );
  }
  if (progress.submissions <= round.slots) {
    return step(
      "submissions",
      "Add submissions",
      `The round has ${submissions} for ${countOf(round.slots, "slot")}. Add more, or choose fewer talks under Settings.`,
    );
  }
  if (isBidding && !isAssigned) {
    if (!isInvited) return step("mail", "Invite them", "Invite the reviewers to bid.");
    return step(
      "assignment",
      "Assign the reviews",
      `There are bids for ${formatNumber(progress.have_bid)} of the ${countOf(progress.seats, "ballot")}. Assign the reviews when you have enough.`,
    );
  }
  // A round with no paper at all may be one of abstracts, so there papers are only mentioned.
  const missingPapers = progress.without_a_paper;
  const hasPapers = missingPapers < progress.submissions;
  if (missingPapers > 0 && (round.papers === "required" || (hasPapers && !isAssigned))) {
    const orElse = round.papers === "required" ? "" : ", or go on to assign the reviews";
    return step(
      "papers",
      "Add papers",
      `${countOf(missingPapers, "submission has", "submissions have")} no paper. Add the PDFs${orElse}.`,
    );
  }
  if (!isAssigned) {
    return step(
      "assignment",
      "Assign the reviews",
      `The round has ${submissions}. Add any ${hasPapers ? "" : "papers, "}conflicts or extra reviewers, and then assign the reviews.`,
    );
  }
  if (progress.gaps !== 0) {
    return step(
      "assignment",
      "Update the assignment",
      "The round has changed since the reviews were assigned.",
    );
  }
  return step(
    "opening",
    "Check and open",
    "The reviews are assigned. Check the round, and open it.",
  );
}

function whileOpen({ round, progress, isInvited, isRunning, ballotsDue }) {
  if (!isRunning) {
    return step(
      "progress",
      "Go to progress",
      `Reviewing has ended. Close the round after the draw, on ${formatMoment(round.randomness.draw_at)}.`,
    );
  }
  if (!isInvited)
    return step("mail", "Invite them", "The round is open. Send the reviewers their invitations.");
  if (progress.gaps > 0 && !isPast(round.deadline)) {
    return step(
      "progress",
      "Go to progress",
      `${countOf(progress.gaps, "review has", "reviews have")} no reviewer. Find new reviewers, or close the round as it is.`,
    );
  }
  if (progress.late > 0) {
    return step(
      "progress",
      "See who is late",
      `${countOf(progress.late, "ballot is", "ballots are")} late. Give more time, or close the round without them.`,
    );
  }
  if (ballotsDue > 0) {
    return step(
      "progress",
      "See who is missing",
      `${countOf(ballotsDue, "ballot is", "ballots are")} missing or incomplete. Remind people as the deadline nears.`,
    );
  }
  return step("progress", "Go to closing", "Every ballot is in. Close the round.");
}

function afterTheClose({ round, mailings, linksGoByMail }) {
  if (!round.released_at) {
    return step(
      "decisions",
      "Go to decisions",
      "Only chairs can see the result so far. Read the comments, settle the decisions, and release them.",
    );
  }
  if (linksGoByMail && !mailings.some((mailing) => mailing.kind === "decision")) {
    return step(
      "mail",
      "Write to them",
      "The results are released. Tell the authors and reviewers.",
    );
  }
  return step(
    "exports",
    "Go to exports",
    "The results are released. Export the decisions for your own system.",
  );
}

function aboutLatecomers(latecomers) {
  if (latecomers.length === 0) return "";
  const last = formatDeadline(Math.max(...latecomers.map(({ until }) => Date.parse(until))));
  return latecomers.length === 1
    ? ` You may want to wait for ${latecomers[0].email}, who can still submit until ${last}.`
    : ` You may want to wait for ${formatNumber(latecomers.length)} people who can still submit, the last until ${last}.`;
}

export function nextStep(status) {
  const inState = { draft: inADraft, open: whileOpen, closed: afterTheClose };
  const { view, action, text } = inState[status.round.state](status);
  return step(view, action, text + aboutLatecomers(status.latecomers));
}

export const nextStepBanner = ({ view, action, text }, currentView) =>
  h(
    "section",
    { class: "next-step", "aria-label": "Next step" },
    h("p", {}, h("strong", {}, "Next step"), text),
    view !== currentView && linkTo(view, action, { class: "button primary" }),
  );
