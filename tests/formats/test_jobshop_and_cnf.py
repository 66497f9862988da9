import pytest

import dtpmodel as dm
from tests.formats.test_sch_and_tn import EXAMPLES, read
from tests.public_data import cases

SHOP, FORMULA = (EXAMPLES / "shop.jss").read_text(), (EXAMPLES / "formula.cnf").read_text()


def test_shop_minimises_its_makespan(tmp_path):
    assert read(tmp_path, SHOP).solve().objective == 9  # machine 1 is busy for 9, and need never wait


@pytest.mark.parametrize("text", [FORMULA, FORMULA + "%\n0\n", FORMULA.replace("0\n-1", "0 -1\n")])
def test_formula_is_read_as_a_network(tmp_path, text):
    result = read(tmp_path, text).solve()
    assert (result["x1"], result["x2"]) == (0, 1)


@pytest.mark.parametrize(("path", "expected"), cases("jobshop") + cases("cnf"))
def test_public_file_is_recognised(path, expected):
    assert dm.read(path).classify().name == ("hytn" if path.suffix else "dtp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHOP.replace("1 4 0 1", "2 4 0 1"), "line 4: a machine must be from 0 to 1"),
        (SHOP.replace("1 4 0 1", "1 4 0"), "line 4: expected 2 pairs"),
        (SHOP.replace("1 4 0 1", "1 -4 0 1"), "line 4: a duration must be 0 or more"),
        (SHOP + "0 1 1 1", "line 6: found"),
        (FORMULA.replace("-2", "-3"), "line 4: a literal must be from -2 to 2"),
        (FORMULA[:-2], "line 5: the last clause does not end"),
        (FORMULA + "1 0", "announces 3 clauses, and there are 4"),
        (FORMULA + "%\n1 0", "after the closing"),
    ],
)
def test_bad_file_is_refused_with_line_and_cause(tmp_path, text, message):
    with pytest.raises(dm.FormatError, match=message):
        read(tmp_path, text)
