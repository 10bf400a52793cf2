"""What a component remembers about its reliability checks."""

from dataclasses import dataclass

from dtm_engine.model.declaration import Declared, Number, Text, declare, duration


@dataclass(frozen=True)
class CheckSettings(Declared):
    """The horizon of the chance of a failure, and how the simulation is run."""

    horizon: float | None = declare(
        duration(
            "Horizon",
            "The period over which the chance of a failure is given. Leave it empty for ten years.",
            optional=True,
        ),
        None,
    )
    lives: int = declare(
        Number(
            "Simulated lives",
            "The rarer failures are, the more lives it takes to judge them.",
            low=1000,
            high=1e9,
            whole=True,
        ),
        1_000_000,
    )
    seed: int = declare(
        Number("Seed", "The same seed gives the same lives.", low=0, high=2**32, whole=True), 1
    )
    calendar: str = declare(
        Text(
            "Visit calendar",
            "With a running calendar, a second simulation keeps the visits in place after a failure.",
            choices=("restarting", "running"),
        ),
        "restarting",
    )
