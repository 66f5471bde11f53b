"""Page one's caution: which is chosen, and what it counts."""

from types import SimpleNamespace

import pytest

from climres.core.messages import Message
from climres.features import StudyKeys
from climres.report.first_page.cautions import worst

RAREST = "The rarest floods lie far beyond the record, so they rest on the choice of distribution."
GAPS = "The flow record is incomplete, which may flatter its reliability."
UNCHANGED = "At least one inflow is left unchanged in a future, which may understate the change."
READ = "Before you rely on this, read the appendix's"


@pytest.mark.parametrize(
    ("warnings", "notes", "words"),
    [
        ([], ["caveat", "guessed_encoding"], ""),
        (["unused_key"], ["caveat", "guessed_encoding"], f"{READ} 1 warning."),
        (
            [],
            ["caveat", "extrapolated_floods"],
            f"{RAREST} See the appendix's 1 note.",
        ),
        (["unused_key"], ["extrapolated_floods"], f"{RAREST} {READ} 1 warning."),
        (["unused_key", "gap_in_inflow"], ["extrapolated_floods"], f"{GAPS} {READ} 2 warnings."),
        (["inflow_left_unchanged", "gap_in_inflow"], [], f"{GAPS} {UNCHANGED} {READ} 2 warnings."),
    ],
)
def test_a_note_has_a_caution_only_where_no_warning_has_one(warnings, notes, words):
    messages = [Message.make(code, "", {}) for code in warnings]
    messages += [Message.make(code, "", {}, "note") for code in notes]
    assert worst(SimpleNamespace(messages=messages, study=StudyKeys)) == words


def test_a_caution_quotes_its_message():
    values = {"at_site": " at {dam}", "first_change": "the flow falls by 9% a decade"}
    messages = [Message.make("inhomogeneous_record", "", values)]
    words = worst(SimpleNamespace(messages=messages, study=StudyKeys))
    assert words.startswith("In the record at {dam}, the flow falls by 9% a decade, but")
