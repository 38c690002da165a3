"""A round and its settings."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    StringConstraints,
    WithJsonSchema,
    create_model,
)

from app.audit.terms import (
    HIGHEST_EXPONENT,
    LEAST_MARGIN_SECONDS,
    MOST_CLUSTERS,
    MOST_REVIEWS_PER_SUBMISSION,
    Access,
    MissingBallot,
    Source,
)
from app.mechanism.model import (
    ApprovalLimit,
    BallotKind,
    ContestScoring,
    FractionRule,
    LotteryKind,
    RuleName,
)
from app.schemas import limits
from app.schemas.fields import (
    Input,
    MailAddress,
    Moment,
    Name,
    Text,
    Title,
    Topics,
    four_decimals,
    optional,
)
from app.schemas.sent_back import read_only

State = Literal["draft", "open", "closed"]


def _slack(value: Any) -> Any:
    if isinstance(value, str) and value != "auto":
        raise ValueError("This must be a number from -1 to 1, or “auto”")
    return value if value == "auto" else four_decimals(value, -1, 1)


Slack = Annotated[
    Decimal | Literal["auto"],
    PlainValidator(_slack),
    PlainSerializer(lambda value: value if value == "auto" else float(value)),
    WithJsonSchema(
        {"anyOf": [{"type": "number", "minimum": -1, "maximum": 1}, {"enum": ["auto"]}]}
    ),
]


def _floor(value: Any) -> Decimal:
    floor = four_decimals(value, 0, 1)
    if floor > Decimal("0.9") or Decimal(str(value)) != round(floor, 2):
        raise ValueError("This must be from 0 to 0.9, with two decimals at most")
    return floor


Floor = Annotated[
    Decimal,
    PlainValidator(_floor),
    PlainSerializer(float),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 0.9}),
]
Slots = Annotated[int, Field(strict=True, ge=1, lt=limits.SUBMISSIONS)]
LotterySlots = Annotated[int, Field(strict=True, ge=0, lt=limits.SUBMISSIONS)]
BoardSize = Annotated[int, Field(strict=True, ge=1, le=MOST_REVIEWS_PER_SUBMISSION)]
Clusters = Annotated[int, Field(strict=True, ge=2, le=MOST_CLUSTERS)]
Exponent = Annotated[int, Field(strict=True, ge=1, le=HIGHEST_EXPONENT)]
_Domain = Annotated[str, StringConstraints(to_lower=True, max_length=253, pattern=r"^[\w.-]+$")]
Domains = Annotated[list[_Domain], Field(max_length=100)]
Institutions = Annotated[list[Domains], Field(max_length=1_000, fail_fast=True)]
SeatCap = Annotated[int, Field(strict=True, ge=1, le=1_000)]
Release = Literal["at_close", "manual"]
CommentRule = Literal["optional", "required"]
PaperRule = Literal["optional", "required"]


class Randomness(Input):
    """Where the seed's public part comes from, if it has one."""

    source: Source = Field(
        "commit_reveal",
        description="Under `commit_reveal`, the operator could foresee the draw. `drand` "
        "mixes in a public beacon, and `announced` a public value of your choice.",
    )
    draw_at: Moment | None = Field(None, description="Needed for `drand` and `announced`.")
    description: Title | None = Field(
        None, description="For `announced`: the public source, and how its value will be written."
    )
    margin_seconds: int = Field(
        600,
        strict=True,
        ge=LEAST_MARGIN_SECONDS,
        le=30 * 86_400,
        description="Inputs freeze this long before.",
    )

    @property
    def freeze_at(self) -> datetime | None:
        if self.draw_at is None:
            return None
        return self.draw_at - timedelta(seconds=self.margin_seconds)


class Contact(Input):
    name: Name | None = None
    email: MailAddress


class RoundSettings(Input):
    name: Title = Field(description="As participants see it, on their page and in mail.")
    slots: Slots = Field(description="How many submissions to select, the lottery's included.")
    lottery_slots: LotterySlots = Field(description="How many of the slots reward good reviewing.")
    reviews_per_submission: BoardSize = Field(description="At least 3 if there are lottery slots.")
    ballot: BallotKind = Field(
        "ranking", description="Whether reviewers rank their submissions, or approve some of them."
    )
    approval_limit: ApprovalLimit = Field(
        "quota", description="On approval ballots: whether a reviewer may approve only their share."
    )
    fraction: FractionRule = Field(
        "points",
        description="A quota such as 1.4 ends within a place of a ranking. That place earns 0.4 "
        "`points`, or a whole point if a `coin` with that chance falls its way, which lets "
        "the size be aimed more finely.",
    )
    slack: Slack = Field(
        "auto",
        description="Added to each reviewer's quota of approvals. More selects more under "
        "`peer_nomination`. `auto` aims at `slots`.",
    )
    exponent: Exponent = Field(
        1,
        description="Under `rbts`, scores are raised to this power. Above 1, care pays more, but "
        "so does exaggerating.",
    )
    missing_ballot: MissingBallot = Field(
        "forfeit_lottery",
        description="What a missing ballot costs the submission on whose behalf it was owed: its "
        "chance in the lottery, or any chance of being selected.",
    )
    rule: RuleName = Field(
        "peer_nomination",
        description="How the best are picked. `impartial_borda` fills the slots best, and gives a "
        "waiting list. The two partition rules never select more than `slots`.",
    )
    lottery: LotteryKind = Field(
        "rbts", description="How the lottery slots are given. `contest` rewards care far more."
    )
    contest_scoring: ContestScoring = Field(
        "pairs",
        description="In the `contest`: whether a ballot is scored on all its `pairs`, so that the "
        "longest nearly always wins, or all are `level`, on the same number of reviews.",
    )
    lottery_floor: Floor = Field(
        Decimal(0),
        description="The share of the places, from the last up, from which a lottery slot selects "
        "nothing. It needs `impartial_borda`, and lowers the reward for care.",
    )
    clusters: Clusters = Field(4, description="How many, under the two partition rules.")
    coauthor_conflicts: StrictBool = Field(
        True, description="Bar people from all submissions of those they wrote one with."
    )
    domain_conflicts: StrictBool = Field(
        False, description="Bar people from submissions by their own institution's addresses."
    )
    public_domains: Domains = Field([], description="More domains that stand for no institution.")
    equivalent_domains: Institutions = Field(
        [], description="For `domain_conflicts`: each list of domains is one institution."
    )
    max_seats_per_person: SeatCap | None = Field(
        None, description="Past this, a first author's seats pass to their co-authors."
    )
    submissions_until: Moment | None = Field(
        None, description="Until then, or the opening, authors submit for themselves."
    )
    call: Text | None = Field(None, description="What the public page of the call says.")
    call_topics: Topics = Field(
        [], description="The topics from which authors choose. With none, they give their own."
    )
    contact: Contact | None = Field(
        None, description="Whom participants write to. It is shown, and is never a Reply-To."
    )
    papers: PaperRule = Field(
        "optional", description="Whether the round can open only if every submission has a PDF."
    )
    bidding_until: Moment | None = Field(
        None,
        description="Until then, or the opening, reviewers enter their own bids. They start "
        "once any call has ended.",
    )
    deadline: Moment | None = Field(None, description="The last moment at which a ballot is taken.")
    randomness: Randomness = Field(Randomness(), description="Where the draw's chance comes from.")
    instructions: Text | None = Field(None, description="Shown above every ballot.")
    comments: CommentRule = Field("optional", description="Whether each review needs one.")
    release: Release = Field(
        "at_close", description="`manual`: participants see no result until you POST to `release`."
    )
    access: Access = Field(
        "organizer",
        description="Who hands out reviewers' links. Under `mail` the service alone does, so that "
        "no organizer can read or send a ballot.",
    )


class SizeRange(BaseModel):
    """The number of submissions that the quality rule selects, with simulated reviewers whose
    errors are as large as the spread in quality."""

    mean: float
    low: int = Field(description="Nine rounds in ten select from `low` to `high`.")
    high: int


class Expectations(BaseModel):
    size_range: SizeRange
    warnings: list[str]


class Round(RoundSettings):
    id: str
    state: State
    warnings: list[str]
    submissions: int | None = Field(description="n, once the round has opened.")
    commitment: str | None = Field(description="The SHA-256 of the secret, once it has opened.")
    expected_size: float | None = Field(
        description="How many the quality rule would select if all reviewers agreed."
    )
    size_range: SizeRange | None = Field(None, description="Once the round has opened.")
    freeze_at: datetime | None
    drand_round: int | None
    opened_at: datetime | None
    closed_at: datetime | None
    released_at: datetime | None = Field(None, description="Since when participants see results.")
    published: bool
    key: str = Field(description="The key that signs its log, for `peerbts verify --key`.")


_OPTIONAL_SETTINGS: dict[str, Any] = {
    name: (Annotated[one.rebuild_annotation(), Field(description=one.description)], optional())
    for name, one in RoundSettings.model_fields.items()
}
_READ_ONLY: dict[str, Any] = {
    name: (one.annotation, read_only())
    for name, one in Round.model_fields.items()
    if name not in _OPTIONAL_SETTINGS
}
_AnySettings: Any = create_model("AnySettings", __base__=Input, **_OPTIONAL_SETTINGS, **_READ_ONLY)


class RoundChange(_AnySettings):
    """The settings to change. Once the round is open: `name`, `contact`, `instructions`, `release`,
    a later `deadline`, and a later `randomness.draw_at`."""

    warnings: list[str] = Field([], max_length=100, fail_fast=True, description="Passed over.")
