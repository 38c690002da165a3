"""The terms of a round, as its opening event states them."""

from dataclasses import fields
from datetime import datetime, timedelta
from typing import Annotated, Literal

from msgspec import UNSET, Meta, UnsetType

from app.audit import versions
from app.audit.canonical import Record, timestamp
from app.mechanism.model import (
    SCALE,
    ApprovalLimit,
    BallotKind,
    ContestScoring,
    FractionRule,
    LotteryKind,
    RuleName,
    Settings,
)
from app.mechanism.rules import LOTTERIES, derivation_for

MOST_REVIEWS_PER_SUBMISSION = 50
MOST_CLUSTERS = 50
HIGHEST_EXPONENT = 16
HIGHEST_FLOOR = 9 * SCALE // 10
LEAST_MARGIN_SECONDS = 60
"""The fewest seconds that may lie between the freeze and the draw."""

MissingBallot = Literal["forfeit_lottery", "disqualify"]
Access = Literal["organizer", "mail"]
Source = Literal["commit_reveal", "drand", "announced"]

Time = Annotated[str, Meta(pattern=r"^[2-8]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$")]


class Terms(Record):
    submissions: int
    slots: int
    lottery_slots: int
    reviews_per_submission: Annotated[int, Meta(ge=1, le=MOST_REVIEWS_PER_SUBMISSION)]
    ballot: BallotKind
    approval_limit: ApprovalLimit
    fraction: FractionRule
    slack: Annotated[int, Meta(ge=-SCALE, le=SCALE)]
    exponent: Annotated[int, Meta(ge=1, le=HIGHEST_EXPONENT)]
    rule: RuleName
    missing_ballot: MissingBallot
    coauthor_conflicts: bool
    deadline: Time | None
    source: Source
    source_description: str | None
    draw_at: Time | None
    margin_seconds: Annotated[int, Meta(ge=0, le=10**7)]
    lottery: LotteryKind | UnsetType = UNSET
    access: Access | UnsetType = UNSET
    contest_scoring: ContestScoring | UnsetType = UNSET
    lottery_floor: Annotated[int, Meta(ge=0, le=HIGHEST_FLOOR, multiple_of=100)] | UnsetType = UNSET

    @property
    def version(self) -> int:
        """The version of the audit format in which the round opened, and that its receipts have."""
        return versions.version_of("terms", self)

    @property
    def derivation(self) -> int:
        return derivation_for(self.mechanism())

    @property
    def has_heats(self) -> bool:
        return LOTTERIES[self.mechanism().lottery].has_heats

    @property
    def is_level(self) -> bool:
        """Whether the round has a contest with level scoring."""
        return self.has_heats and self.contest_scoring == "level"

    def mechanism(self) -> Settings:
        """Return the part that the mechanism reads. What an older version lacks is the default."""
        stated = {field.name: getattr(self, field.name) for field in fields(Settings)}
        return Settings(**{name: value for name, value in stated.items() if value is not UNSET})

    def freeze_time(self, draw_at: str) -> str:
        """Return the time at which the round freezes, for a draw at `draw_at`."""
        return timestamp(datetime.fromisoformat(draw_at) - timedelta(seconds=self.margin_seconds))
