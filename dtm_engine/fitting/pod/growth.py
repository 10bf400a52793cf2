"""How a flaw grows from the defect's arrival (progress 0) to failure (progress 1)."""

from dataclasses import dataclass

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.declaration import SMALLEST, Declared, Number, Text, declare
from dtm_engine.text.numbers import number

GROWTH_LAWS = {
    "linear": "at a steady rate",
    "power": "as a power of time",
    "exponential": "exponentially",
    "paris": "by Paris's law",
}
LAWS_WITH_EXPONENT = ("power", "paris")


@dataclass(frozen=True)
class Growth(Declared):
    """Sizes are in the trial's unit. Paris's law is da/dt ~ a^(m/2), with m as the `exponent`."""

    law: str = declare(Text("Growth law", choices=tuple(GROWTH_LAWS)))
    critical_size: float = declare(
        Number("Critical size", "The flaw size at which the part fails, in the trial's unit.", low=SMALLEST)
    )
    initial_size: float = declare(
        Number("Initial size", "The flaw size when the defect arrives.", low=0), 0.0
    )
    exponent: float | None = declare(
        Number("Exponent", "The power of time, or m in Paris's law.", optional=True, low=0.05, high=20), None
    )

    def check(self) -> None:
        if self.initial_size >= self.critical_size:
            raise InputError("The initial size must be below the critical size.")
        if self.law in ("exponential", "paris") and self.initial_size < 1e-9 * self.critical_size:
            raise InputError(f"A flaw that grows {GROWTH_LAWS[self.law]} needs an initial size above 0.")
        if (self.exponent is None) == (self.law in LAWS_WITH_EXPONENT):
            needs = "needs an" if self.exponent is None else "takes no"
            raise InputError(f"Growth {GROWTH_LAWS[self.law]} {needs} exponent.")

    def size(self, progress: Array) -> Array:
        start = self.initial_size / self.critical_size
        if self.law in ("linear", "power"):
            return self.critical_size * (start + (1 - start) * progress ** (self.exponent or 1))
        power = 1 - (self.exponent or 2) / 2
        if abs(power) < 1e-9:
            return self.critical_size * np.power(start, 1 - progress)
        return self.critical_size * (start**power * (1 - progress) + progress) ** (1 / power)

    @property
    def words(self) -> str:
        exponent = "" if self.exponent is None else f" (exponent {number(self.exponent)})"
        sizes = f"from {number(self.initial_size)} to a critical size of {number(self.critical_size)}"
        return f"the flaw grows {GROWTH_LAWS[self.law]}{exponent} {sizes}"
