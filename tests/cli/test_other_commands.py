import json

import dtpmodel as dm
from tests.formats.test_sch_and_tn import EXAMPLES, MEETING


def test_explain_and_solve_both_show_the_conflict(run, tmp_path):
    (tmp_path / "late").write_text(MEETING.replace("300", "200"), "utf-8")
    explained = run("explain", tmp_path / "late")
    assert explained.lines == run("solve", tmp_path / "late").lines
    assert (explained.lines[0], len(explained.lines)) == ("inconsistent", 2 + 5)
    assert run("explain", EXAMPLES / "meeting.tn").lines[0] == "consistent"
    assert run("explain", tmp_path / "late", "--time-limit", 0).status == 3


def test_crosscheck_goes_on_past_a_bad_file(run):
    output = run(
        "crosscheck", "missing", EXAMPLES / "meeting.tn", EXAMPLES / "shop.jss", "--jobs", 2, "--json"
    )
    assert (output.status, [json.loads(line)["outcome"] for line in output.lines]) == (2, ["agreed"] * 2)
    assert run("crosscheck", EXAMPLES / "meeting.tn", "--solvers", "z3").status == 3


def test_disagreement_saves_a_counterexample(run, faulty_solvers, tmp_path):
    output = run(
        "crosscheck", EXAMPLES / "meeting.tn", "--solvers", "z3,pessimist", "--counterexamples", tmp_path
    )
    assert (output.status, output.lines[0].endswith("disagreed")) == (1, True)
    assert not dm.read(tmp_path / "meeting-counterexample-1.json").solve("pessimist")


def test_generate(run, tmp_path):
    printed = run("generate", "hytn", 6, "--kind", "tail", "--seed", 4)
    assert (
        run("generate", "hytn", 6, "--kind", "tail", "--seed", 4, "-o", tmp_path / "model.json").status == 0
    )
    assert printed.lines == (tmp_path / "model.json").read_text().splitlines()
    assert dm.read(tmp_path / "model.json").classify().name == "tail-hytn"
    assert (
        run(
            "generate", "from-cnf", EXAMPLES / "formula.cnf", "--kind", "head", "-o", tmp_path / "sat.json"
        ).status
        == 0
    )
    assert dm.read(tmp_path / "sat.json").solve()["x2"] == -1
    assert run("generate", "tcsp", 3, "--constraints", 9).status == 2
