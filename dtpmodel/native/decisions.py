"""Type-3 constraints, decided with no backtracking (Even, Itai and Shamir 1976).

Over literals `x >= c` an RDTP is 2-SAT, and raising bounds is its unit propagation. A disjunct
that propagates without conflict leaves only untouched clauses behind, so it can be kept for good.
If both disjuncts fail there is no schedule, whatever was decided before.

The two are tried in turn on a growing allowance, so a long failure costs little more than the
success beside it.
"""

from dtpmodel.kernels.runtime import DONE, FAILED, NONE, PAUSED, Vector, kernel
from dtpmodel.native.bounds import WORK, Bounds, assert_option, end_trial, opposite, propagate

# Cells of `progress`.
OPTION = 0  # the disjunct on trial, or next to be
ALLOWANCE = 1  # 0 between constraints
GIVE_UP_AT = 2
OTHER_FAILED = 3
DECISIONS = 4
CELLS = 5

_FIRST_ALLOWANCE = 1024


@kernel
def decide(state: Bounds, progress: Vector, floored: bool, budget: int) -> int:
    """Decide every open constraint. On failure, `progress[OPTION]` is one of its disjuncts.

    With `floored`, the lower bounds are the schedule, and a constraint that they meet is left
    alone. That keeps the schedule least wherever a least one exists.
    """
    cells = state.cells
    pause_at = cells[WORK] + budget
    while progress[OPTION] < len(state.options.node):
        option = progress[OPTION]
        if cells[WORK] >= pause_at:
            return PAUSED
        if progress[ALLOWANCE] == 0:
            if _is_met(state, option, floored) or _is_met(state, option ^ 1, floored):
                progress[OPTION] += 2
                continue
            progress[DECISIONS] += 1
            progress[ALLOWANCE], progress[OTHER_FAILED] = _FIRST_ALLOWANCE, False
            _start_trial(state, progress, option, True)

        stop_at = pause_at if progress[OTHER_FAILED] else min(pause_at, progress[GIVE_UP_AT])
        outcome = propagate(state, stop_at - cells[WORK])
        if outcome == DONE:
            progress[OPTION], progress[ALLOWANCE] = (option | 1) + 1, 0
        elif outcome == FAILED and progress[OTHER_FAILED]:
            end_trial(state, False)
            return FAILED
        elif outcome == FAILED or (not progress[OTHER_FAILED] and cells[WORK] >= progress[GIVE_UP_AT]):
            progress[OTHER_FAILED] = outcome == FAILED
            progress[ALLOWANCE] *= 2
            _start_trial(state, progress, option ^ 1, False)
    return DONE


@kernel
def _start_trial(state: Bounds, progress: Vector, option: int, keep: bool) -> None:
    end_trial(state, keep)
    progress[OPTION] = option
    progress[GIVE_UP_AT] = state.cells[WORK] + progress[ALLOWANCE]
    assert_option(state, option, NONE, NONE)


@kernel
def _is_met(state: Bounds, option: int, floored: bool) -> bool:
    node = state.options.node[option]
    earliest, latest = state.bound[node], -state.bound[opposite(state, node)]
    if floored and node < state.events:
        latest = earliest
    elif floored:
        earliest = latest
    return state.options.low[option] <= earliest and latest <= state.options.high[option]
