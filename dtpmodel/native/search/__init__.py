"""Clause learning over difference constraints: the native solver for NP-hard models."""
