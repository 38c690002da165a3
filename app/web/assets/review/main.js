// The participant's page, which shows whatever the round asks of them now.

import { get, getAll } from "../common/api.js";
import { notice, showPage } from "../common/dom.js";
import { fromLink, roundId, token } from "../common/link.js";
import { problemNotice } from "../common/waiting.js";
import { submissionsFolded, submissionsInView, typingLeftOver } from "../submit/after-the-call.js";
import { contactLine } from "../submit/call.js";
import { duringTheCall, fetchOwn } from "../submit/during-the-call.js";
import { fetchCall, previewPage, publicPage } from "../submit/public-page.js";
import { ballotsPage } from "./ballots.js";
import { biddingPage } from "./bidding.js";
import { newLinkPage } from "./new-link.js";
import { resultPage } from "./result.js";

const TITLE = "Your reviews";
const COME_BACK = "Keep your link, and come back to it later.";

/** Say why there is nothing to do. `own` is null in a round with no call. */
const nothingToDo = (why, own) => [
  notice("plain", `${why} ${COME_BACK}`),
  own && submissionsInView(own),
];

/** Whether somebody may only have asked for a link. Such a link expires, so it isn't worth keeping. */
const hasNoSubmission = (own) => own?.submissions.length === 0;

const NO_SUBMISSION = "The call has ended, and you have no submission in this round.";

function whileWaiting(own) {
  if (!own) return nothingToDo("Reviewing hasn't opened yet.");
  if (!hasNoSubmission(own))
    return nothingToDo("The call has ended, and reviewing hasn't opened yet.", own);
  return notice(
    "plain",
    `${NO_SUBMISSION} If the chair has asked you to review, come back once reviewing has opened. If not, there is nothing for you to do, and this link may soon expire.`,
  );
}

async function beforeReviewing(round, own) {
  if (own?.me.open) return duringTheCall(own, await fetchCall());
  const bidding = round.bidding_until && (await biddingPage(round));
  return [
    own && typingLeftOver(own),
    bidding ? [own && submissionsFolded(own), bidding] : whileWaiting(own),
  ];
}

async function contentFor(round) {
  const own = round.submissions_until ? await fetchOwn(round) : null;
  if (round.state === "draft") return beforeReviewing(round, own);
  if (round.state === "closed" && round.released_at)
    return [await resultPage(round), own && submissionsFolded(own)];
  const seats = await getAll("~/me/seats");
  if (hasNoSubmission(own) && seats.length === 0)
    return notice("plain", `${NO_SUBMISSION} You have nothing to review either.`);
  if (round.state === "closed")
    return nothingToDo("Reviewing is over, and the results aren't out yet.", own);
  const withPapers = seats.filter((seat) => seat.pool.length > 0);
  if (withPapers.length > 0) return [ballotsPage(round, withPapers), own && submissionsFolded(own)];
  const why = seats.length > 0 ? ", since your papers were withdrawn or went to others" : "";
  return nothingToDo(`You have nothing to review${why}. The results will appear here.`, own);
}

/** Show what somebody with no working link may see, below the `problem` with theirs. */
async function showToAnybody(problem) {
  const call = await fetchCall();
  if (!call) return showPage(TITLE, problem, newLinkPage());
  showPage(call.name, problem, fromLink("preview") ? previewPage(call) : publicPage(call));
}

async function start() {
  if (!roundId())
    throw new Error("Open the personal link that you were sent, and check that it is whole.");
  if (!token() || fromLink("preview")) return showToAnybody();
  try {
    const round = await get("~");
    showPage(round.name, await contentFor(round), contactLine(round.contact));
  } catch (error) {
    if (error.status !== 401) throw error;
    const why =
      "This link doesn't work. It may have expired or been replaced, or not copied whole.";
    await showToAnybody(problemNotice(new Error(why)));
  }
}

addEventListener("hashchange", () => location.reload());
start().catch((error) => showPage(TITLE, problemNotice(error)));
