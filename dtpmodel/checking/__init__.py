"""Checks of schedules and certificates, on the numbers as given. No solver shares this code."""
