"""Page one's caution: which is chosen, and what it counts."""

from types import SimpleNamespace

import pytest

from climres.core.messages import Message
from climres.features import Study
from climres.report.first_page.cautions import worst

RAREST = "The rarest floods lie far beyond the record, so they rest on the choice of distribution."
GAPS = "The flow record is incomplete, which may flatter its reliability."
READ = "Before you rely on this, read the appendix's"


@pytest.mark.parametrize(
    ("warnings", "notes", "words"),
    [
        ([], ["caveat", "guessed_encoding"], ""),
        (["unused_key"], ["caveat", "guessed_encoding"], f"{READ} 1 warning."),
        (
            [],
            ["caveat", "extrapolated_floods"],
            f"{RAREST} The appendix has 1 note, and no warning.",
        ),
        (["unused_key"], ["extrapolated_floods"], f"{RAREST} {READ} 1 warning."),
        (["unused_key", "gap_in_inflow"], ["extrapolated_floods"], f"{GAPS} {READ} 2 warnings."),
    ],
)
def test_a_note_has_a_caution_only_where_no_warning_has_one(warnings, notes, words):
    messages = [Message.make(code, "", {}) for code in warnings]
    messages += [Message.make(code, "", {}, "note") for code in notes]
    assert worst(SimpleNamespace(messages=messages, study=Study)) == words
