"""The files that a study names, found without reading them."""

import glob
import re
from contextlib import suppress
from pathlib import Path

from climres.core.errors import InputError, collect_warnings
from climres.io import limits
from climres.io.paths import system_name
from climres.io.settings import Settings
from climres.io.text.encoding import read_text
from climres.study.keys import StudyKeys, load_study


def named_files(setting: object) -> list[Path]:
    """Every file that a study, or any part of one, names. Nothing is read."""
    if isinstance(setting, Path):
        return expanded(setting)
    if isinstance(setting, Settings):
        setting = dict(setting)
    if isinstance(setting, dict):
        setting = list(setting.values())
    if isinstance(setting, list | tuple):
        return [path for item in setting for path in named_files(item)]
    return []


def files_of_study(path: Path, model: type[StudyKeys]) -> list[Path]:
    """A study file and every file that it names, as far as can be told if it is not valid."""
    with collect_warnings():
        with suppress(InputError):
            return [path, *named_files(load_study(path, model))]
        try:
            text = read_text(path, limit=limits.SETTINGS_BYTES)
        except InputError:
            return [path]
    files = [path]
    for _, quoted in re.findall(r"""(["'])([^\x00-\x1f]+?)\1""", text):
        with suppress(OSError):  # most quoted texts are not names of files
            files += expanded(path.parent / system_name(quoted.replace("\\", "/")))
    return files


def expanded(pattern: Path) -> list[Path]:
    """The files that a name with * or ? stands for. Any other name stands for itself."""
    if not re.search(r"[*?]", str(pattern)) or pattern.exists():
        return [pattern]
    return sorted(map(Path, glob.glob(str(pattern).replace("[", "[[]"))))  # noqa: PTH207
