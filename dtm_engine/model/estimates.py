"""Where fitted inputs came from, and how uncertain the fit left them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dtm_engine.errors import InputError
from dtm_engine.model.declaration import Declared, Many, Number, Text, declare


@dataclass(frozen=True)
class Estimate(Declared):
    """The `values` that one fit gave the numeric inputs at `paths`.

    `covariance`, where the fit has one, is that of the inputs on the scale of `Number.to_real`.
    `cautions` say what the data could not tell; show them wherever the estimate is shown.
    """

    file: str = declare(Text("File", "The name of the file that was fitted.", longest=1000))
    method: str = declare(Text("Method", "What was fitted, and to how many records.", longest=1000))
    paths: tuple[str, ...] = declare(Many("Inputs", item=Text("Input"), fewest=1, most=100))
    values: tuple[float, ...] = declare(Many("Values", item=Number("Value"), most=100))
    covariance: tuple[tuple[float, ...], ...] = declare(
        Many("Covariance", item=Many("Row", item=Number("Entry"), most=100), most=100), ()
    )
    cautions: tuple[str, ...] = declare(Many("Cautions", item=Text("Caution", longest=2000), most=200), ())

    def check(self) -> None:
        size = len(self.paths)
        if len(self.values) != size:
            raise InputError(f"needs one value for each of the {size} inputs.", "values")
        if self.covariance and {len(self.covariance), *map(len, self.covariance)} != {size}:
            raise InputError(f"needs {size} rows of {size} numbers.", "covariance")

    def sheared(self, path: str, along: str, slope: float) -> Self:
        """The covariance once `slope` times the input at `along` is added to that at `path`."""
        if not self.covariance or not {path, along} <= set(self.paths):
            return self
        change = np.eye(len(self.paths))
        change[self.paths.index(path), self.paths.index(along)] = slope
        return self.replace(covariance=(change @ np.array(self.covariance) @ change.T).tolist())
