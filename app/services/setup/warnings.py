"""Warn of settings that are allowed, but that the organizer may not mean."""

from app.mechanism.rules import LOTTERIES, RULES
from app.schemas.setup.rounds import RoundSettings


def about_settings(settings: RoundSettings, expected_size: float | None = None) -> list[str]:
    """List the warnings. `expected_size` is how many the quality rule would select, if known."""
    warnings = about_the_call(settings)
    if settings.exponent > 1 and LOTTERIES[settings.lottery].has_stakes:
        warnings.append(
            f"At exponent {settings.exponent}, a reviewer raises their chance in the lottery by "
            "exaggerating predictions. Honest predictions are best only at exponent 1."
        )
    if settings.lottery_slots == 0:
        warnings.append("With no slots for good reviewing, nothing rewards careful reviewers.")
    unlimited = settings.ballot == "approval" and settings.approval_limit == "none"
    if unlimited and RULES[settings.rule].follows_quota:
        warnings.append("With no limit on approvals, any number of submissions may be selected.")
    if settings.equivalent_domains and not settings.domain_conflicts:
        warnings.append(
            "Listing domains as one institution has no effect, unless people are kept from "
            "reviewing work from their own institution."
        )

    aim = settings.slots - settings.lottery_slots
    if RULES[settings.rule].needs_clusters and aim < 2 * settings.clusters:
        warnings.append(
            f"With only {aim} quality slots for {settings.clusters} clusters, the luck of the "
            "clusters will count for much, and one may get no slot. Consider fewer clusters."
        )
    if expected_size is not None and abs(expected_size - aim) > max(0.1 * aim, 0.5):
        warning = (
            f"If reviewers agree, expect about {expected_size:.0f} selections for quality, where "
            f"{aim} are aimed at."
        )
        if settings.ballot == "ranking" and settings.fraction == "points":
            warning += (
                " The aim is finer if a place that is only partly within a reviewer's share earns "
                "a whole point, by chance."
            )
        warnings.append(warning)
    return warnings


def about_the_call(settings: RoundSettings) -> list[str]:
    if (end := settings.submissions_until) is None:
        return []
    warnings = []
    if settings.contact is None:
        warnings.append(
            "The call has no contact. Authors can't ask you anything, and somebody who is wrongly "
            "named as a co-author has nobody to object to."
        )
    if settings.bidding_until and settings.bidding_until <= end:
        warnings.append("Bidding starts once the call has ended, but is set to end before that.")
    if settings.deadline and settings.deadline <= end:
        warnings.append("The reviews are due before the call has ended.")
    return warnings
