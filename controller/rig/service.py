"""The sections that say how the service plans, what it keeps and whom it lets in."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, Strict, model_validator

from controller.choices import Objective, Planner
from controller.rig.section import Count, KeyProblem, Number, Positive, Section

SHORTEST_TOKEN = 16

Probability = Annotated[Number, Field(ge=0, le=1)]
Weight = Annotated[Number, Field(ge=0, le=4)]
Size = Annotated[Count, Field(ge=2, le=10_000)]
Rounds = Annotated[Count, Field(le=100_000)]


class SwarmSettings(Section):
    effort: Annotated[Positive, Field(le=1000)] | None = None


class PsoSettings(Section):
    particles: Size | None = None
    iterations: Rounds | None = None
    c1: Weight | None = None
    c2: Weight | None = None
    inertia_start: Probability | None = None
    inertia_end: Probability | None = None


class GaSettings(Section):
    population: Size | None = None
    generations: Rounds | None = None
    selection: Annotated[Probability, Field(gt=0)] | None = None
    crossover: Probability | None = None
    mutation: Probability | None = None


class FixedSettings(Section):
    scan: Literal["columns", "rows"] | None = None


class Planning(Section):
    planner: Planner = Planner.SWARM
    objective: Objective | None = None  # `shift` for several grippers, `time` for one
    seed: Annotated[int, Strict()] = 0
    swarm: SwarmSettings = SwarmSettings()
    pso: PsoSettings = PsoSettings()
    ga: GaSettings = GaSettings()
    fixed: FixedSettings = FixedSettings()

    @property
    def settings(self) -> dict[str, Any]:
        """Those that the file gives for the chosen planner. The planner has defaults for the rest."""
        section: Section = getattr(self, self.planner, Section())
        return section.model_dump(exclude_none=True)


class HistorySection(Section):
    keep_days: Positive | None = None


def _strong(token: SecretStr) -> SecretStr:
    text = token.get_secret_value()
    if len(text) < SHORTEST_TOKEN or not all("!" <= char <= "~" for char in text):
        raise ValueError(f"needs at least {SHORTEST_TOKEN} ASCII characters and no spaces. Try: openssl rand -hex 16")
    return token


Token = Annotated[SecretStr, AfterValidator(_strong)]


class Access(Section):
    operator_token: Token | None = None
    integrator_token: Token | None = None  # with one, set-up is closed to the others
    vision_token: Token | None = None
    hosts: tuple[str, ...] = ()  # the names under which the service is reached, beside its own addresses

    @model_validator(mode="after")
    def _tokens_tell_callers_apart(self) -> Self:
        if self.hosts and not self.operator_token:
            raise KeyProblem("operator_token", "is missing, so anyone who reaches those hosts could move the rig")
        if (self.vision_token or self.integrator_token) and not self.operator_token:
            raise KeyProblem("operator_token", "is missing, so nobody could command the rig")
        if self.vision_token and self.vision_token == self.operator_token:
            raise KeyProblem("vision_token", "is the same as operator_token, so the camera could move the rig")
        if self.integrator_token and self.integrator_token in (self.operator_token, self.vision_token):
            raise KeyProblem("integrator_token", "is the same as another token, so it would keep nobody out of set-up")
        return self
