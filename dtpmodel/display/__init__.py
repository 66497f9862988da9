"""Plots, HTML and widgets, drawn from plain data. Matplotlib is imported only to draw."""
