"""Every sentence of a finding has a code, one short template and a check."""

import ast
from collections import Counter

from tests.confirming import TESTS, all_checks, checks_in
from tests.support import ROOT

MOST_WORDS = 32


def templates():
    """Each call of `fact` in the package, as its code and its template. Both must be literal."""
    for path in (ROOT / "climres").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "fact":
                yield tuple(ast.literal_eval(argument) for argument in call.args)


def test_each_code_has_one_template_and_one_check():
    codes = Counter(code for code, _ in templates())
    assert [code for code, count in codes.items() if count > 1] == []
    assert set(codes) == set(all_checks())
    assert sum(len(checks_in(file)) for file in TESTS.rglob("fact_checks.py")) == len(codes)


def test_a_template_is_one_short_sentence():
    def is_plain(template):
        joints = (";", ". ", "±")
        is_one = template.endswith(".") and not any(joint in template for joint in joints)
        return is_one and len(template.split()) <= MOST_WORDS

    assert [template for _, template in templates() if not is_plain(template)] == []


def test_the_checks_share_no_code_with_the_product_and_each_is_run():
    for file in TESTS.rglob("fact_checks.py"):
        assert "import climres" not in file.read_text("utf-8")
        assert "from climres" not in file.read_text("utf-8")
        tests = "".join(test.read_text("utf-8") for test in file.parent.glob("test_*.py"))
        assert "confirm_each_code(__file__" in tests
