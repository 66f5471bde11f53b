"""Every message of the readers that proposes a setting is followed by some test."""

import ast
import re

from climres.io.source import SeriesSource
from tests.support import ROOT

SETTINGS = "|".join(key for key in SeriesSource.model_fields if key != "file")
PROPOSAL = re.compile(rf"\b(?:[Ss]et|[Rr]aise) (?:{SETTINGS})\b|\b(?:{SETTINGS}) = ")
UNIT_ADVICE = re.compile(r"(advice|FOR_FILES)\.unit\(")


def texts(node):
    constants = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
    return [value for value in constants if isinstance(value, str)]


def parsed(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        yield path, ast.parse(path.read_text("utf-8"))


def followed_words():
    """What the tests give to `follow`, either there or as their parameters."""
    for _, module in parsed("tests"):
        for test in (node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)):
            for call in (node for node in ast.walk(test) if isinstance(node, ast.Call)):
                if getattr(call.func, "id", "") == "follow":
                    sources = [call.args[1]] if texts(call.args[1]) else test.decorator_list
                    yield from (text for node in sources for text in texts(node) if " " in text)


def proposals():
    """The place and the text of each statement that proposes a setting."""
    for path, module in parsed("climres/io"):
        for node in ast.walk(module):
            is_call = isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
            if is_call or isinstance(node, ast.Raise | ast.Return | ast.Assign | ast.AugAssign):
                text = "{}".join(texts(node))
                if PROPOSAL.search(text) or UNIT_ADVICE.search(ast.unparse(node)):
                    yield f"{path.name}:{node.lineno}", text


def test_every_proposal_is_followed():
    words = set(followed_words())
    proposed = [(place, text) for place, text in proposals() if not place.startswith("advice.py")]
    assert len(proposed) > 40
    assert not [(place, text) for place, text in proposed if not any(w in text for w in words)]
