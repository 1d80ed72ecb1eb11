"""The one exception."""


class KinoweldError(Exception):
    """Why a request has no answer."""

    code: str
    """The kind of failure, such as `invalid_request` or `goal_in_collision`."""
    detail: str
    """The cause, and what to change."""
    pointer: str | None
    """A JSON pointer to the field at fault, where there is one."""
    position: tuple[float, float] | None
    """Where a search that ran out of time was stuck."""

    def __init__(
        self, code: str, detail: str, pointer: str | None = None, position: tuple[float, float] | None = None
    ) -> None:
        super().__init__(code, detail, pointer, position)
        self.code, self.detail, self.pointer, self.position = code, detail, pointer, position

    def __str__(self) -> str:
        return f"{self.code} at {self.pointer}: {self.detail}" if self.pointer else f"{self.code}: {self.detail}"


def invalid(pointer: str | None, detail: str) -> KinoweldError:
    return KinoweldError("invalid_request", detail, pointer)
