"""What a component remembers about its sensitivity and uncertainty studies."""

from dataclasses import dataclass

from dtm_engine.errors import InputError
from dtm_engine.model.declaration import Declared, Number, Part, Text, Unit, declare


@dataclass(frozen=True)
class InputRange(Declared):
    """A low and a high value for the numeric input at `path`, such as `delay_time.mean`."""

    path: str = declare(Text("Input"))
    low: float = declare(Number("Low"))
    high: float = declare(Number("High"))

    def check(self) -> None:
        if self.low > self.high:
            raise InputError(f"must not be below the low value, {self.low:g}.", "high")


@dataclass(frozen=True)
class StudySettings(Declared):
    """The sweep of one input, and how uncertain inputs are drawn."""

    sweep: InputRange | None = declare(Part("Sweep", optional=True, family=InputRange), None)
    steps: int = declare(
        Number("Steps", "How many values a sweep tries, both ends included.", low=2, high=201, whole=True), 9
    )
    draws: int = declare(
        Number("Draws", "How many sets of inputs are tried.", low=8, high=16384, whole=True), 256
    )
    seed: int = declare(
        Number("Seed", "The same seed gives the same draws.", low=0, high=2**32, whole=True), 1
    )
    confidence: float = declare(
        Number(
            "Confidence",
            "How sure the robust policy must be to meet the failure limit.",
            unit=Unit.PROBABILITY,
            low=0.5,
            high=0.999,
        ),
        0.95,
    )
