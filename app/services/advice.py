"""Warnings in plain words, about what is allowed but may not be meant."""

from app.audit.records import Result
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
    if settings.ballot == "approval" and settings.approval_limit == "none":
        warnings.append("With no limit on approvals, any number of submissions may be selected.")

    aim = settings.slots - settings.lottery_slots
    if expected_size is not None and abs(expected_size - aim) > max(0.1 * aim, 0.5):
        remedy = " Under fraction `coin` the size can be aimed finely." * (
            settings.ballot == "ranking" and settings.fraction == "points"
        )
        warnings.append(
            f"If reviewers agree, expect about {expected_size:.0f} quality selections, where "
            f"{aim} are aimed at.{remedy}"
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
            f"{empty} of the {settings.lottery_slots} lottery tickets selected nothing new. "
            "Tickets are not redrawn."
        )
    if missing:
        warnings.append(f"Seats that delivered no ballot: {missing}.")
    if unscored and settings.lottery_slots:
        warnings.append(
            f"Submissions with fewer than three reviews, whose tickets are blank: {unscored}."
        )
    return warnings
