"""What a feature is: a folder of `climres.features`, whose files have these names.

keys.py        `SECTION`: its section of the study file, a `FeatureSection`
checks.py      `check(inputs)`: warns of keys that cannot act. It is called in every study
run.py         `prepare(inputs, section)`: checks the section, and returns the `Job` that computes
               it. Without a section, `prepare(inputs)`, which may return None. `AFTER` names the
               features whose results it uses
tables.py      `TABLES`: each table that it writes, with its columns
facts.py       what its results come to, as numbers
figures.py     its figures
report.py      `sections(outcome)`: its findings, figures and tables. With `IS_A_CHECK`, they open
               the appendix. `CAUTIONS` says what page one makes of its warnings. A finding or a
               figure offers itself to page one through its `slots`
findings.py    its sentences, where they are too many for report.py
first_page.py  `amended(page, outcome, sections)`: page one, where a slot is not enough

A feature has only the files that it needs. Each is imported when it is first used, so that
`climres check` does not wait for the libraries that draw.
"""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, ClassVar

from climres.io.settings import Settings
from climres.model.climate.change import Change

if TYPE_CHECKING:
    from climres.study.keys import StudyKeys


class FeatureSection(Settings):
    """A feature's own section. Its class says what that means for the rest of the study."""

    key: ClassVar[str]
    """Its name in the study file."""
    needs: ClassVar[tuple[str, ...]] = ()
    """The study must have one of these sections too."""
    stands_alone: ClassVar[bool] = False
    """It brings its own data, and so is a whole study by itself."""
    is_random: ClassVar[bool] = False
    analyses_the_inflow: ClassVar[bool] = False
    """It works around gaps in the inflow, and needs no demand."""
    needs_a_baseline: ClassVar[bool] = False
    uses_an_ensemble: ClassVar[bool] = False
    tries_options: ClassVar[bool] = False
    """It looks for changes to the scheme, such as a higher dam."""

    def own_futures(self, has_a_catchment: bool) -> list[Change]:
        """One change for each kind of future that it runs besides the study's."""
        return []

    @classmethod
    def is_implied(cls, study: "StudyKeys") -> bool:
        """Whether a study that lacks the section is to get it all the same."""
        return False


@dataclass(frozen=True)
class Feature:
    package: str

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    @property
    def section(self) -> type[FeatureSection] | None:
        section: type[FeatureSection] | None = self.get("keys", "SECTION")
        return section

    def get(self, file: str, name: str, default: Any = None) -> Any:
        """What one of its files defines under that name, if it has that file."""
        module = f"{self.package}.{file}"
        return getattr(import_module(module), name, default) if find_spec(module) else default
