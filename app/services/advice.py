"""Warnings in plain words, about what is allowed but may not be meant."""

from app.audit.records import Result
from app.schemas.forecasts import Prospect
from app.schemas.rounds import RoundSettings


def on_settings(settings: RoundSettings, expected_size: float | None) -> list[str]:
    warnings = []
    if settings.exponent > 1:
        warnings.append(
            f"At exponent {settings.exponent}, a reviewer raises their expected stake by "
            "exaggerating predictions. Honest predictions are best only at exponent 1."
        )
    if settings.lottery_slots == 0:
        warnings.append("With no lottery slots, nothing rewards careful reviewing.")
    unlimited = settings.ballot == "approval" and settings.approval_limit == "none"
    if unlimited and settings.rule == "peer_nomination":
        warnings.append("With no limit on approvals, any number of submissions may be selected.")

    aim = settings.slots - settings.lottery_slots
    if settings.rule != "peer_nomination" and aim < 2 * settings.clusters:
        warnings.append(
            f"With only {aim} quality slots for {settings.clusters} clusters, the luck of the "
            "clusters will count for much, and one may get no slot. Consider fewer `clusters`."
        )
    if expected_size is not None and abs(expected_size - aim) > max(0.1 * aim, 0.5):
        remedy = " Under fraction `coin` the size can be aimed finely." * (
            settings.ballot == "ranking" and settings.fraction == "points"
        )
        warnings.append(
            f"If reviewers agree, expect about {expected_size:.0f} quality selections, where "
            f"{aim} are aimed at.{remedy}"
        )
    return warnings


def on_forecast(
    settings: RoundSettings, backing: float, careful: Prospect, noisy: Prospect
) -> list[str]:
    """`backing` is the share of the seats that back a submission."""
    k, d = settings.slots, settings.lottery_slots
    warnings = on_settings(settings, None)
    if (over := max(careful.chance_over_slots, noisy.chance_over_slots)) >= 0.1:
        warnings.append(
            f"There is up to a {over:.0%} chance that more than {k} are selected. If {k} is a hard "
            "cap, use the rule partition or exact_dollar_partition."
        )
    if (fewest := min(careful.selected, noisy.selected)) < 0.8 * k:
        warnings.append(
            f"As few as {fewest:.0f} of the {k} slots may be filled, on average. The result is "
            "never topped up, so consider more slots, more slack or fewer lottery slots."
        )
    if careful.recall < 0.6:
        warnings.append(
            f"Even careful reviewers would find only {careful.recall:.0%} of the best {k}. More "
            "reviews a submission, or fewer lottery slots, would raise that."
        )
    if d and careful.empty_lottery_slots >= d / 2:
        warnings.append(
            f"About {careful.empty_lottery_slots:.0f} of the {d} lottery slots will stay empty: "
            "their tickets will be blank, or go to volunteers or to work that is in already."
        )
    if d and backing < 0.5:
        warnings.append(
            "Most seats are volunteers', and the lottery gives them no reason for care."
        )
    return warnings


def on_result(settings: RoundSettings, result: Result, missing: int, unscored: int) -> list[str]:
    warnings = on_settings(settings, None)
    if surplus := len(result.selected) - settings.slots:
        warnings.append(
            f"{len(result.selected)} submissions were selected, {abs(surplus)} "
            f"{'more' if surplus > 0 else 'fewer'} than the {settings.slots} slots. The result is "
            "never trimmed or topped up: that would let reviewers gain by misreporting."
        )
    if empty := settings.lottery_slots - len(result.by_lottery):
        warnings.append(
            f"Lottery tickets that selected nothing new: {empty} of {settings.lottery_slots}. "
            "They are not redrawn."
        )
    if missing:
        warnings.append(f"Seats that delivered no ballot: {missing}.")
    if unscored and settings.lottery_slots:
        warnings.append(
            f"Submissions with fewer than three reviews, whose tickets are blank: {unscored}."
        )
    return warnings
