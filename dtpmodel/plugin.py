"""What a solver from another package needs. The protocol is in docs/architecture.md."""

from dtpmodel.problem.answers import Answer, Encoding, Status
from dtpmodel.problem.clauses import Clause, Clauses, Range
from dtpmodel.problem.limits import Limits

__all__ = ["Answer", "Clause", "Clauses", "Encoding", "Limits", "Range", "Status"]
