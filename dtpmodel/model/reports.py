"""What a model says about itself, in the user's names."""

from dataclasses import dataclass

from dtpmodel.model.handles import Handle

_MEANINGS = {
    "stp": "simple temporal problem",
    "t2dtp": "simple constraints and time windows",
    "stpt": "simple constraints and taboo regions",
    "rdtp": "restricted disjunctive temporal problem",
    "head-hytn": "hyper network with multi-head hyperarcs",
    "tail-hytn": "hyper network with multi-tail hyperarcs",
    "soft": "soft taboo regions and preferences",
    "hytn": "hyper network with mixed hyperarcs, or hyperarcs and type-3 constraints",
    "tcsp": "windows on differences of events",
    "dtp": "general disjunctive temporal problem",
}
_MOST_SHOWN = 5


@dataclass(frozen=True)
class Classification:
    """A model's class. `because` holds the constraints that rule out every simpler one."""

    name: str
    tractable: bool
    because: tuple[Handle, ...]

    def __repr__(self) -> str:
        lines = [f"{self.name}: {_MEANINGS[self.name]} ({'tractable' if self.tractable else 'NP-hard'})"]
        lines += [f"  because of {handle}" for handle in self.because[:_MOST_SHOWN]]
        if len(self.because) > _MOST_SHOWN:
            lines.append(f"  and {len(self.because) - _MOST_SHOWN} more")
        return "\n".join(lines)
