"""Handles: how a user points at a constraint that is in a model."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, overload

if TYPE_CHECKING:
    from dtpmodel.model.ledger import Ledger


class Handle:
    """A constraint, taboo region or preference of a model, and of that model's later copies."""

    __slots__ = ("_ledger", "_number")

    def __init__(self, ledger: "Ledger", number: int) -> None:
        self._ledger = ledger
        self._number = number

    @property
    def name(self) -> str:
        """The given name, or else `#` and the handle's number in order of arrival."""
        return self._ledger.handle_name(self._number)

    def _text(self) -> str:
        return self._ledger.spell(self._number)

    def _identity(self) -> tuple[int, int]:
        return self._ledger.author_of_handle(self._number), self._number

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Handle) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._number)  # not the ledger's part, which may be half unpickled when this is asked

    def __str__(self) -> str:
        return f"{self.name}: {self._text()}"

    def __repr__(self) -> str:
        return f"<{self}>"


class Handles(Sequence[Handle]):
    """Many handles, each made only when it is asked for."""

    def __init__(self, ledger: "Ledger", numbers: range) -> None:
        self._ledger = ledger
        self._numbers = numbers

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, place: int) -> Handle: ...

    @overload
    def __getitem__(self, place: slice) -> "Handles": ...

    def __getitem__(self, place: int | slice) -> "Handle | Handles":
        if isinstance(place, slice):
            return Handles(self._ledger, self._numbers[place])
        return Handle(self._ledger, self._numbers[place])

    def __repr__(self) -> str:
        return f"<{len(self)} handles>"
