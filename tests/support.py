"""Invented series and small studies for the tests."""

import re
import shutil
from collections.abc import Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import climres
from climres import InputError
from climres.io.examples import write_example

ROOT = Path(__file__).parents[1]
KEMER = ROOT / "data" / "kemer"
RELEASED = ROOT / "tests" / "released"


def outside(*parts):
    """Other people's data, which is not part of the project. The test skips without it."""
    path = ROOT.parent.joinpath("shared", "outside", *parts)
    if not path.exists():
        pytest.skip("needs third-party data that does not ship with climres")
    return path


def monthly(values, start="2000-10"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="MS"), dtype=float)


def weather(years=20, seed=0, mean_c=12.0, latitude=45.0):
    """An invented climate with wet winters."""
    rng = np.random.default_rng(seed)
    season = np.cos(2 * np.pi * (np.arange(12 * years) - 3) / 12)
    precip = rng.gamma(2.5, (75 + 35 * season) / 2.5)
    temp = mean_c - 9 * season + rng.normal(0, 1.2, season.size)
    return climres.make_forcing(
        monthly(precip, "1980-10"), monthly(temp, "1980-10"), latitude=latitude
    )


def save(path, **columns):
    table = pd.DataFrame(columns)
    table.to_csv(path, index_label="month", date_format="%Y-%m")
    return path


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    return write(path, text.replace(old, new, 1))


def append(path, text):
    return write(path, f"{path.read_text('utf-8')}\n{text}\n")


def plain_kemer(folder, calibrated):
    """The Kemer example as it was published: without its ensembles, and without 2100."""
    study = write_example("kemer", folder)
    write(study, re.split(r"(?m)^# How sure", study.read_text("utf-8"))[0])
    edit(study, "horizons = [2030, 2050, 2100]", "horizons = [2030, 2050]")
    return study if calibrated else edit(study, "# parameters =", "parameters =")


def published(name, folder):
    """An example with the study file of the first release, which asks only what was published."""
    study = write_example(name, folder)
    if (earlier := RELEASED / f"{name}.toml").exists():
        shutil.copyfile(earlier, study)
    return study


class Texts(Sequence):
    """The texts of a list of messages, which may still grow."""

    def __init__(self, messages):
        self.messages, self.clear = messages, messages.clear

    def __getitem__(self, place):
        return [message.text for message in self.messages][place]

    def __len__(self):
        return len(self.messages)

    def __eq__(self, other):
        return list(self) == list(other)

    __hash__ = None

    def __repr__(self):
        return repr(list(self))


def has(messages, pattern):
    """Whether a message is worded so. Where the wording is not the point, use `said`."""
    return any(re.search(pattern, str(message)) for message in messages)


def said(source, code, key=None, **numbers):
    """The messages with this code, key and numbers: of `warned`, of results, or of a list."""
    messages = getattr(getattr(source, "_outcome", source), "messages", source)
    return [
        message
        for message in messages
        if message.code == code
        and key in (None, message.key)
        and {name: message.numbers.get(name) for name in numbers} == pytest.approx(numbers)
    ]


@contextmanager
def refused(code, key=None, match=None, **numbers):
    """The block must raise an InputError with this code, key and numbers."""
    with pytest.raises(InputError, match=match) as caught:
        yield caught
    message = caught.value.message
    assert said([message], code, key, **numbers), (message.code, message.key, message.numbers)
