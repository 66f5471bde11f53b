"""From a path to text, in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from climres.core.errors import InputError, note, suggestion
from climres.io import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NON_LATIN = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030"]
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "a workbook or another Office document, where text is needed",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF": "a PDF document. Copy its table into a CSV file",
    b"PK\x03\x04": "a zip archive or a workbook, where text is needed",
}


def first_bytes(path: Path, count: int = 8) -> bytes:
    """The start of a file, which must exist."""
    try:
        if path.is_dir():
            raise InputError("not_a_file", "this is a folder, not a file.")
        if not path.exists():
            beside = [p.name for p in path.parent.glob("*") if p.is_file()]
            hint = suggestion(path.name, beside)
            hint = hint if hint.startswith("Did") else "Check the path."
            raise InputError("missing_file", f"the file does not exist. {hint}")
        if not path.is_file():
            raise InputError(
                "not_a_file", "this is not an ordinary file. Save the data to a file first."
            )
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(
            "unreadable_file", f"the file cannot be opened: {error.strerror}."
        ) from None


def read_text(path: Path, encoding: str | None = None, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file, with plain line ends."""
    start = first_bytes(path)
    for mark, description in _NOT_TEXT.items():
        if start.startswith(mark):
            raise InputError("not_text", f"the file is {description}.")
    limits.require_within(path.stat().st_size, limit, "bytes")
    raw = path.read_bytes()
    try:
        text = raw.decode(encoding) if encoding else _decode(raw)
    except LookupError:
        raise InputError(
            "unknown_name", f"unknown encoding '{encoding}'. Try cp1252 or utf-8."
        ) from None
    except UnicodeError as error:
        raise InputError(
            "unreadable_file", f"the file cannot be decoded ({error}). Save it as UTF-8."
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(
            "not_text", "the file is not text. climres reads CSV, text, Excel and netCDF."
        )
    text = text.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("no_rows", "the file is empty.")
    return text


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    for side, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        half = raw[side:2000:2]
        if half.count(0) > 0.6 * len(half):
            return raw.decode(encoding)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Western text has its accents one at a time. Runs of high bytes are another script.
    escaped = raw.decode("utf-8", "surrogateescape")
    foreign = re.search(rb"[\x80-\xff]{4}", raw[:1_000_000])
    strays = len(re.findall("[\udc80-\udcff]", escaped[:1_000_000]))
    if foreign and strays > 2 and b"\0" not in raw:
        from charset_normalizer import from_bytes

        sample = b"\n".join(line for line in raw[:1_000_000].splitlines() if not line.isascii())
        if guess := from_bytes(sample, cp_isolation=_NON_LATIN).best():
            note(
                "guessed_encoding",
                f"the file is not UTF-8, and was read as {guess.encoding}. If names look wrong, "
                "save it as UTF-8. Numbers are not affected.",
            )
            return raw.decode(guess.encoding, "replace")
    # Turkish has ğ, ı and ş where Icelandic has ð, ý and þ, and lacks its other letters.
    turkish = re.search(rb"[\xdd\xde\xf0\xfd\xfe]", raw) and not re.search(
        rb"[\xe1\xe6\xed\xf3]", raw
    )
    page = "cp1254" if turkish else "cp1252"
    return re.sub(
        "[\udc80-\udcff]", lambda m: bytes([ord(m[0]) - 0xDC00]).decode(page, "replace"), escaped
    )
