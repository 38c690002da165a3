"""The second verifier's "The contest" of docs/format.md, and nothing from `app`."""

from itertools import combinations

from tests.audit.second_borda import mean


def draw_heats(terms, rows, uniform):
    """Step 1."""
    entrants, d = [j for j, row in enumerate(rows) if row["entrant"]], terms["lottery_slots"]
    if d == 0:
        return []
    h = min(8, len(entrants) // d, len(entrants) // 4)
    assert h >= 2, "too few entrants"
    assert len(entrants) <= terms["submissions"], "too many entrants"
    entrants.sort(key=lambda j: (uniform("heat", j), j))
    return [entrants[i * h : (i + 1) * h] for i in range(d)]


def verdicts_for(heat, reviews):
    """Step 2."""
    return {
        s: mean(board, without=heat)
        for s, board in enumerate(reviews)
        if any(review["seat"] not in heat for review in board)
    }


def forecast_of(seat, terms, reviews, verdicts, uniform):
    """Step 3."""
    own = {s: review for s in verdicts for review in reviews[s] if review["seat"] == seat}

    def order(s):
        review, cell = own[s], own[s]["cell"]
        if terms["ballot"] == "ranking":
            return -review["prediction"], review["r"]
        return -review["prediction"], not review["approved"], uniform("forecast", cell), cell

    return sorted(own, key=order)


def agreement(forecast, verdicts):
    """Step 4."""
    pairs = combinations([verdicts[s] for s in forecast], 2)
    return sum((a > b) - (a < b) for a, b in pairs)


def level_agreements(seat, forecast, p, reviews, verdicts, uniform):
    """Step 4 under level scoring. Gives the core agreement and the full one."""
    cell = {s: review["cell"] for s in forecast for review in reviews[s] if review["seat"] == seat}
    drawn = sorted(forecast, key=lambda s: (uniform("level", cell[s]), cell[s]))
    return [agreement([s for s in forecast if s in drawn[:size]], verdicts) for size in (p - 1, p)]


def contest(terms, rows, reviews, uniform):
    """Gives the rows of `heats`."""
    is_level = terms.get("contest_scoring") == "level"
    p = terms["submissions"] * terms["reviews_per_submission"] // len(rows)
    for heat in draw_heats(terms, rows, uniform):
        assert p >= 3 or not is_level, "pools too small"
        verdicts, scores = verdicts_for(heat, reviews), {}
        for seat in (seat for seat in heat if rows[seat]["delivered"]):
            forecast = forecast_of(seat, terms, reviews, verdicts, uniform)
            scores[seat] = (
                level_agreements(seat, forecast, p, reviews, verdicts, uniform)
                if is_level
                else [agreement(forecast, verdicts)]
            )
        row = {
            "seats": heat,
            "winner": max(scores, key=scores.get, default=None),
        }  # First of equals.
        for at, name in enumerate(["agreements", "full_agreements"][: 1 + is_level]):
            row[name] = [scores[seat][at] if seat in scores else None for seat in heat]
        yield row
