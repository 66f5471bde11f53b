import pytest

from tests.study.safety.folders import small_study


@pytest.fixture
def study(tmp_path):
    return small_study(tmp_path / "dam")


@pytest.fixture
def plain_report(monkeypatch):
    """Drawing takes most of a small study's time, and has no bearing on where files go."""
    monkeypatch.setattr("climres.report.pictures.pictures_of", lambda *_, **__: {})
    monkeypatch.setattr("climres.report.page.page", lambda r, _: r.title + repr(r.appendix[-2]))
    monkeypatch.setattr(
        "climres.report.word.file.word_file", lambda r, _: repr(r.appendix[-2]).encode()
    )
    monkeypatch.setattr(
        "climres.report.workbook.file.workbook", lambda _, r, __: repr(r.appendix[-2]).encode()
    )
