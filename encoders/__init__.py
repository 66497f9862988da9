"""Z3, PySAT and CP-SAT as solvers of lowered clauses. This package installs as `dtpmodel.encoders`."""
