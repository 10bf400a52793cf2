"""The exceptions that the engine raises on purpose."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and can be shown to a planner as it is."""

    def __init__(self, reason: str, path: str = "") -> None:
        super().__init__(reason, path)
        self.reason = reason
        self.path = path

    def __str__(self) -> str:
        return f'"{self.path}": {self.reason}' if self.path else self.reason

    def inside(self, parent: str) -> "InputError":
        """The same error, seen from the object that holds the faulty one under `parent`."""
        return InputError(self.reason, ".".join(part for part in (parent, self.path) if part))


class Cancelled(Exception):
    """Raise this from a progress callback to stop a long call."""
