"""app.mechanism behind the interface of `plain`: lists in, fractions out."""

from dataclasses import replace
from fractions import Fraction

from app.mechanism import decision, lottery, quota
from app.mechanism.model import SCALE, lay_out
from app.mechanism.rbts import SCORE_UNIT
from tests.mechanism import plain


def decide(settings, seats, withdrawn, seed):
    profile = lay_out(settings, seats, withdrawn)
    decided = decision.decide(settings, profile, seed)
    quality, scored = decided.quality, decided.boards
    nominations = quota.nominate(settings, profile, seed)
    whole_bag = lottery.draw(replace(settings, lottery_slots=settings.submissions), scored, seed)
    holders = {ticket.board: ticket.seat for ticket in whole_bag + decided.tickets}

    def review(i, j):
        seat, score = scored.seat.item(i, j), scored.score.item(i, j)
        column = profile.seat[i].tolist().index(seat)
        return plain.Review(
            seat=seat,
            points=Fraction(nominations.points.item(i, column), nominations.unit),
            approved=scored.approved.item(i, j),
            prediction=Fraction(scored.prediction.item(i, j), SCALE),
            score=Fraction(score, SCORE_UNIT),
            stake=lottery.stake(settings, score),
        )

    def board(i):
        return plain.Board(
            reviews=[review(i, j) for j in range(scored.size[i])],
            points=Fraction(quality.points.item(i), quality.unit),
            threshold=Fraction(quality.threshold.item(i), quality.unit),
            chosen=quality.chosen.item(i),
            ticket=holders[i],
        )

    boards = [board(i) for i in range(settings.submissions)]
    return plain.Decision(boards, drawn=[ticket.board for ticket in decided.tickets])


def chosen(settings, seats, withdrawn, seed):
    """The quality selection alone, as a set."""
    decided = decision.decide(settings, lay_out(settings, seats, withdrawn), seed)
    return {submission for submission, yes in enumerate(decided.quality.chosen) if yes}
