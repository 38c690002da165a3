"""What to expect of a round."""

from pydantic import BaseModel, Field

from app.mechanism.model import LotteryKind, RuleName


class Prospect(BaseModel):
    selected: float = Field(description="The expected number of selections.")
    low: int = Field(description="Nine rounds in ten select from `low` to `high`.")
    high: int
    chance_over_slots: float
    recall: float = Field(description="The expected share of the true best k that is selected.")
    empty_lottery_slots: float
    careful_chance: float = Field(
        description="A careful reviewer's chance of winning a lottery slot, among careful ones. "
        "A win below the floor doesn't count."
    )
    idle_chance: float = Field(description="The same for one who reads nothing.")


class ProspectOfRules(Prospect):
    rule: RuleName
    lottery: LotteryKind


class Forecast(BaseModel):
    """How a round is likely to come out, with simulated reviewers who all deliver."""

    submissions: int
    seats: int
    slack: float
    careful: Prospect = Field(description="A reviewer's error is half the spread in quality.")
    noisy: Prospect = Field(description="It is one and a half times that spread.")
    rules: list[ProspectOfRules] = Field(
        description="Each choice of rules that these sizes allow, on the same ballots. A "
        "reviewer's error is as large as the spread in quality. The floor applies only to a rule "
        "that gives places."
    )
    warnings: list[str]
