"""Tell a reviewer in plain words how they did in the prediction contest."""

from app.mechanism.decision import TicketEffect
from app.schemas.closing.contest import MyContest, MyHeat

_WHAT_A_WIN_DID: dict[TicketEffect, str] = {
    "selected": "The slot goes to the submission on whose behalf you reviewed.",
    "already_selected": "The submission on whose behalf you reviewed was selected anyway.",
    "withdrawn": "The submission on whose behalf you reviewed was withdrawn, so it gets no slot.",
    "below_floor": (
        "The submission on whose behalf you reviewed was placed too low for such a slot, by the "
        "round's rules."
    ),
}


def summary_of(mine: MyContest, could_be_drawn: bool, is_short: bool) -> str:
    if mine.heat is not None:
        about_the_heat = _heat_sentences(mine.heat, mine.agreement)
    elif could_be_drawn:
        about_the_heat = "Reviewers are drawn at random to compete for a slot, and you were not."
    else:
        about_the_heat = "This is only for your information: no slot depended on it."
    return f"{_score_sentences(mine, is_short)} {about_the_heat}"


def _score_sentences(mine: MyContest, is_short: bool) -> str:
    if mine.agreement is None:
        return "You sent no reviews, so you have no score."
    if mine.pairs_alike + mine.pairs_opposite == 0:
        return (
            "Your score is 0, because the other reviewers put none of your submissions above "
            "another, or too few of them sent reviews."
        )
    which = "the submissions that you reviewed two at a time"
    if mine.full_agreement is not None and not is_short:
        which = (
            "the same number of submissions from every reviewer, drawn at random, and compared "
            "them two at a time"
        )
    text = (
        f"We took {which}. Your predictions put "
        f"{_pairs(mine.pairs_alike)} in the same order as the other reviewers did, and "
        f"{_pairs(mine.pairs_opposite)} the other way round. That makes your score "
        f"{mine.agreement}, where guessing gives 0 on average."
    )
    if is_short:
        text += " Fewer of your reviews counted than of the others', so you had fewer pairs."
    if mine.better_than == 1:
        text += " You scored higher than all the other reviewers."
    elif mine.better_than:
        text += f" You scored higher than {mine.better_than:.0%} of the other reviewers."
    return text


def _heat_sentences(heat: MyHeat, agreement: int | None) -> str:
    drawn = f"You were drawn into a heat of {heat.size} reviewers who competed for one slot"
    if heat.effect is not None:
        return f"{drawn}, and you won it. {_WHAT_A_WIN_DID.get(heat.effect, '')}".strip()
    if heat.best_agreement is None:
        return f"{drawn}. None of them sent reviews, so nobody won it."
    if heat.best_agreement == agreement:
        return f"{drawn}. You tied for the best score, and lost the tie-break."
    return f"{drawn}. It was won with a score of {heat.best_agreement}."


def _pairs(count: int) -> str:
    return "1 pair" if count == 1 else f"{count} pairs"
