import ast
import builtins
import pickle
import re
from string import Formatter

from climres.core.display_units import VOLUME, displayed_in
from climres.core.errors import InputError, located, warn
from climres.core.messages import Count, Key
from tests.support import ROOT, refused, said


def test_a_warning_keeps_its_numbers_and_its_key_in_any_units(warned):
    with displayed_in("us"), located(Key("reservoir")), located("q {1}.csv"):
        warn("low", "{months} at {storage}.", months=Count(1, "month"), storage=VOLUME(1.233482))
    assert warned == ["reservoir: q {1}.csv: 1 month at 1,000 acre-feet."]
    assert said(warned, "low", "reservoir", months=1, storage=1.233482)


def test_an_error_keeps_its_code_through_its_places_and_between_processes():
    with refused("too_much", "flood.aep", share=2) as caught, located(Key("flood")):
        raise InputError("too_much", "{key} is {share}.", key="aep", share=2)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.message.code) == ("flood: aep is 2.", "too_much")
    assert copy.message.severity == "error"


def test_a_program_can_still_raise_an_input_error_with_a_text_alone():
    assert str(InputError("my {own} words")) == "my {own} words"


def calls():
    """Every call in the package that makes a message."""
    for path in sorted((ROOT / "climres").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = getattr(getattr(node, "func", None), "id", "")
            if name in ("warn", "note") or (name.endswith("Error") and name not in dir(builtins)):
                yield f"{path.relative_to(ROOT)}:{node.lineno}", node


def test_a_template_shows_the_values_that_it_is_given():
    wrong = []
    for place, call in calls():
        names = {keyword.arg for keyword in call.keywords}
        if not names or None in names or len(call.args) != 2:
            continue
        if isinstance(call.args[1], ast.JoinedStr):  # a user's braces would be read as a value's
            wrong.append(place)
        elif isinstance(call.args[1], ast.Constant):
            fields = Formatter().parse(call.args[1].value)
            shown = {name.partition(".")[0] for _, name, _, _ in fields if name}
            wrong += [place] if not shown <= names else []
    assert wrong == []


def test_every_message_is_made_with_a_code():
    def is_words(node):
        is_code = re.fullmatch("[a-z][a-z0-9_]*", str(getattr(node, "value", "")))
        return isinstance(node, ast.Constant | ast.JoinedStr) and not is_code

    makers = ((place, call) for place, call in calls() if call.func.id in ("warn", "InputError"))
    assert [place for place, call in makers if call.args and is_words(call.args[0])] == []
