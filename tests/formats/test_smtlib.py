import subprocess
import sys

import pytest
import z3

import dtpmodel as dm
from benchmarks import workloads
from dtpmodel.formats.smtlib.syntax import Parser, unparse
from tests.formats.test_sch_and_tn import EXAMPLES, read
from tests.public_data import cases

DECLARED = (
    "(declare-const x Real)(declare-const y Real)(declare-const z Real)"
    "(declare-const p Bool)(declare-const q Bool)\n"
)
SMT = [sys.executable, "-m", "dtpmodel", "smt"]


def is_quick(name):
    return (
        not any(part in name for part in ("scheduling/", "mutex-1", "mutex-20", "queen", "diamonds"))
        or "orb07_550" in name
    )


@pytest.mark.parametrize(("path", "answers"), cases("smtlib", is_quick))
def test_public_file_gets_its_answers(path, answers):
    assert ",".join("sat" if model.solve() else "unsat" for model in dm.read_all(path)) == answers


@pytest.mark.parametrize(
    "formula",
    [
        "(xor p q (< x y))",
        "(=> p q (= x y z))",
        "(= p q (> x 1.5))",
        "(distinct x y (+ z 1))",
        "(distinct p q)",
        "(ite p (<= (- x y) 3) (not (= (- x y) (/ (- 1) 3))))",
        "(<= (- (+ x x x) (+ y y y)) 1)",
        "(< (ite p x (+ z 2)) (ite q y 4))",
        "(>= (* 2 (- y)) (- 1 (* x 2)))",
        "(< 0 (- x y) 1)",
        "(let ((x y) (y x)) (and (<= (- x y) 1) (let ((x z)) (< x y)) (> x 0)))",
        "(or (> |x| 0) (! q :named n) false)",
    ],
)
def test_formula_means_what_z3_takes_it_for(tmp_path, formula):
    text = f"{DECLARED}(assert {formula})"
    dm.write(read(tmp_path, text), tmp_path / "again.smt2")
    given, written = (
        z3.And(z3.parse_smt2_string(text)),
        z3.And(z3.parse_smt2_file(str(tmp_path / "again.smt2"))),
    )
    assert z3.Solver().check(given != written) == z3.unsat


def test_depth_and_sharing(tmp_path):
    lets = "".join(f"(let ((a{n + 1} (or (and a{n} p) (and (not a{n}) (< x {n}))))) " for n in range(3000))
    model = read(
        tmp_path,
        f"{DECLARED}(define-fun at ((t Real)) Bool (= t y))(assert (let ((a0 (at x))) "
        f"{lets}a3000{')' * 3000}))",
    )
    assert len(model._ledger.rows) < 100_000
    assert model.check({"x": 0, "y": 0, "z": 0, "p": True, "q": True}) == []


@pytest.mark.parametrize(
    ("family", "name"), [("stp", "stp"), ("windows", "t2dtp"), ("rdtp", "rdtp"), ("hytn", "head-hytn")]
)
def test_workloads_are_recognised_and_solved_natively(tmp_path, family, name):
    instance = workloads.make(family, 200)
    result = read(tmp_path, instance.smtlib()).solve()
    assert (result.stats["class"], result.solver) == (name, "native")
    assert instance.holds([time - result["x0"] for time in result.schedule.values()])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(assert (and p\n (< (+ x y) 1)))", "line 3: .*outside difference logic"),
        ("(assert (< (* x y) 1))", "line 2: .*outside"),
        ("(assert (forall ((w Real)) true))", "line 2: .*outside"),
        ("(declare-fun f (Real) Real)", "line 2: .*outside"),
        ("(declare-const n Int)", "line 2: Int beside Real"),
        ("\n(assert (< w 1))", 'line 3: "w" is not declared'),
        ("(assert (< x (/ 1 0)))", "division by zero"),
        ("(assert x)", "expected a formula"),
        ("(assert (and p", "line 2: this parenthesis is never closed"),
        ("(pop 1)", "only 0 levels"),
        ("(push 1000000000000)", "limit"),
        ("(assert " + "(not " * 200_000, "limit"),
        ("(assert (let ((a 10)) " + "(let ((a (* a a))) " * 60 + "(< x a)" + ")" * 62, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_outside_the_logic_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(dm.FormatError, match=cause):
        read(tmp_path, DECLARED + text)


def test_text_may_arrive_in_any_pieces():
    text = (EXAMPLES / "handover.smt2").read_text() + '(echo "a ""b"" )")(set-info :x |two\nlines|) ; (end\n'
    whole = list(map(unparse, Parser().commands(text, True)))
    for size in (1, 2, 3, 7):
        parser, pieces = Parser(), [text[start : start + size] for start in range(0, len(text), size)]
        assert [
            unparse(command) for piece in [*pieces, ""] for command in parser.commands(piece, not piece)
        ] == whole


def test_dialogue(tmp_path):
    dialogue = [
        ("(set-option :print-success true)", "success"),
        (f'(set-option :regular-output-channel "{tmp_path / "chosen"}")', "unsupported"),
        ("(declare-const x Real)", "success"),
        ("(assert (! (= (* 3 x) (- 1)) :named third))", "success"),
        ("(push 1)", "success"),
        ("(declare-const p Bool)", "success"),
        ("(assert (! (< x 9) :named idle))", "success"),
        ("(assert (! (=> p (> x 0)) :named guarded))", "success"),
        ("(check-sat-assuming (p))", "unsat"),
        ("(get-unsat-core)", "(third guarded)"),
        ("(get-unsat-assumptions)", "(p)"),
        ("(check-sat)", "sat"),
        ("(get-value (x p (+ x 1) (< x 0)))", "((x (- (/ 1 3))) (p false) ((+ x 1) (/ 2 3)) ((< x 0) true))"),
        ("(pop 1)", "success"),
        ("(get-model)", '(error "this needs a check-sat that answered sat")'),
        ("(check-sat)", "sat"),
        ("(get-model)", "(\n  (define-fun x () Real (- (/ 1 3)))\n)"),
        ("(assert p)", '(error "line 18: ""p"" is not declared")'),
    ]
    run = subprocess.run(
        SMT, input="\n".join(line for line, _ in dialogue) + "(check-sat)", capture_output=True, text=True
    )
    assert (run.stdout, run.returncode) == ("".join(f"{reply}\n" for _, reply in dialogue), 2)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore")
def test_driven_by_pysmt():
    from pysmt.logics import QF_IDL
    from pysmt.shortcuts import GE, LE, Int, Minus, Or, Solver, Symbol, get_env
    from pysmt.typing import INT

    get_env().factory.add_generic_solver("dtpmodel", SMT, [QF_IDL])
    a, b = Symbol("a", INT), Symbol("b b", INT)
    with Solver(name="dtpmodel", logic=QF_IDL) as solver:
        solver.add_assertion(Or(GE(Minus(a, b), Int(5)), GE(Minus(b, a), Int(7))))
        solver.add_assertion(LE(Minus(a, b), Int(4)))
        solver.push()
        solver.add_assertion(LE(Minus(b, a), Int(6)))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        assert solver.get_py_value(b) - solver.get_py_value(a) >= 7
