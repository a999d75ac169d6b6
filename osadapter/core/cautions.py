"""A warning for the user, with the code by which a program can tell its kind."""

from typing import Self


class Caution(str):
    """A warning's text. It is a `str` because the public `warnings` are lists of strings.

    The text may be reworded, but a released `code` never changes. docs/warnings.md lists them.
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        caution = super().__new__(cls, text)
        caution.code = code
        return caution

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.code, str(self))

    def about(self, subject: str, end: str = "") -> "Caution":
        """The same warning, led by the file, limit or case that it concerns."""
        return Caution(self.code, f"{subject}: {self}{end}")
