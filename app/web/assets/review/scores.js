// What a reviewer learns of their own reviewing: a few sentences, with the arithmetic folded away.

import { folded, h, notice, paragraph, section, table, userText } from "../common/dom.js";
import { formatNumber, formatPercent, lowestShare } from "../common/format.js";
import { hasFloor, hasTickets, isLevel } from "../common/rules.js";

const PARTS = { scored: "Yes", tie_break: "Only to break a tie", left_out: "No" };

const yesNo = (value) => (value ? "Yes" : "No");

function summaryOfScores({ reviews, submission }, round) {
  if (reviews.length === 0) return "No review of yours counted.";
  const scores = reviews.flatMap(({ scoring }) => (scoring ? [scoring.score] : []));
  if (scores.length === 0)
    return "Your reviews counted, but too few others came for them to be scored.";
  const mean = scores.reduce((sum, score) => sum + score) / scores.length;
  const hasWon = reviews.some((review) => review.ticket_won);
  const draw = hasWon ? "One of your reviews was" : "None of your reviews was";
  return [
    `For foreseeing the other reviewers, you scored ${formatNumber(mean)} out of 2 on average. `,
    hasTickets(round) &&
      submission !== null &&
      `${draw} drawn in the lottery that rewards good reviewing.`,
    hasWon &&
      submission !== null &&
      hasFloor(round) &&
      ` That gives a slot only to a paper that is not in ${lowestShare(round.lottery_floor)}.`,
  ];
}

function arithmetic({ reviews }, round) {
  const score = ({ scoring }) =>
    scoring &&
    `${formatNumber(scoring.information_score)} + ${formatNumber(scoring.prediction_score)} = ${formatNumber(scoring.score)}`;
  const columns = {
    Paper: ({ title }) => userText(title),
    "Among your best": ({ approved }) => yesNo(approved),
    "You predicted": ({ prediction }) => formatPercent(prediction, 2),
    "Among their best": ({ scoring }) =>
      scoring ? yesNo(scoring.peer_approved) : "Too few reviews",
    Score: score,
    "Your chance":
      hasTickets(round) && (({ scoring }) => scoring && formatPercent(scoring.stake, 1)),
  };
  return folded(
    "Your reviews, one by one",
    paragraph(
      "Each review was compared with that of one other reviewer. It scores up to 1 if your opinion was like theirs, and up to 1 for how near your prediction came. ",
      hasTickets(round) &&
        "The lottery draws some of the papers, and each gives a slot to at most one of its reviewers. The last figure is your chance of being that one.",
    ),
    table("Your scores", columns, reviews),
  );
}

function whichWereScored({ reviews }) {
  const columns = {
    Paper: ({ title }) => userText(title),
    "You predicted": ({ prediction }) => formatPercent(prediction, 2),
    Scored: (review) => PARTS[review.in_the_contest],
  };
  return folded(
    "Which of your papers were scored",
    paragraph("This is only about your score. Each of these reviews counted in the decisions."),
    table("Your papers", columns, reviews),
  );
}

function details(seat, round) {
  if (!seat.contest) return arithmetic(seat, round);
  return isLevel(round) && whichWereScored(seat);
}

const isGoodNews = (heat) => heat?.won && heat.effect !== "below_floor";

export function reviewingSection(seats, round) {
  const feedback = (seat, at) => [
    seats.length > 1 && h("h3", {}, `Ballot ${at + 1}`),
    notice(
      isGoodNews(seat.contest?.heat) ? "good" : "plain",
      seat.contest ? seat.contest.summary : summaryOfScores(seat, round),
    ),
    seat.reviews.length > 0 && details(seat, round),
  ];
  return section("How your reviewing went", seats.map(feedback));
}
