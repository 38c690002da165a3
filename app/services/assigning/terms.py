"""Work out the terms that a round would open on, from its settings and its size."""

from dataclasses import replace

import msgspec

from app.audit import versions
from app.audit.canonical import optional_timestamp
from app.audit.terms import Terms
from app.mechanism import slack
from app.mechanism.model import Settings
from app.schemas.fields import scaled
from app.schemas.setup.rounds import RoundSettings


def terms_of(
    settings: RoundSettings, submissions: int, scaled_slack: int, least_version: int = 1
) -> Terms:
    """State the settings as the opening event does, in the lowest version that has them."""
    randomness = settings.randomness
    stated = settings.model_dump(include=set(Terms.__struct_fields__)) | {
        "submissions": submissions,
        "slack": scaled_slack,
        "lottery_floor": scaled(settings.lottery_floor),
        "deadline": optional_timestamp(settings.deadline),
        "source": randomness.source,
        "source_description": randomness.description,
        "draw_at": optional_timestamp(randomness.draw_at),
        "margin_seconds": randomness.margin_seconds if randomness.draw_at else 0,
    }
    terms = msgspec.convert(stated, Terms)
    chosen = settings.model_dump(exclude_defaults=True).keys()
    version = max(least_version, versions.version_for(terms.derivation, chosen))
    too_new = (name for name, since in versions.added_fields("terms").items() if since > version)
    return msgspec.structs.replace(terms, **dict.fromkeys(too_new, msgspec.UNSET))


def pool_sizes(settings: RoundSettings, submissions: int, seats: int) -> slack.PoolSizes:
    return slack.balanced_pools(submissions * settings.reviews_per_submission, seats)


def mechanism_for(settings: RoundSettings, submissions: int, seats: int) -> Settings:
    """Return the mechanism's settings for a round of this size, with the slack worked out."""
    if settings.slack != "auto":
        return terms_of(settings, submissions, scaled(settings.slack)).mechanism()
    mechanism = terms_of(settings, submissions, scaled_slack=0).mechanism()
    pools = pool_sizes(settings, submissions, seats)
    return replace(mechanism, slack=slack.auto_slack(mechanism, pools))
