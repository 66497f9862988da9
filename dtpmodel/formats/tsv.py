"""Tables with tabs. They are read like any other table in text."""

from functools import partial

from dtpmodel.formats import csv

recognises = csv.recognises
read = csv.read
write = partial(csv.write, delimiter="\t")
