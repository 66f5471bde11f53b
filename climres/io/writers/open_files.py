"""Finding that a result is open in Excel, Word or LibreOffice, before it is replaced.

Windows will not move such a file. Elsewhere it can be replaced, but saving the open copy would then
put the old numbers back among the new. These programs leave a hidden file beside what they open.
"""

import errno
import os
import sys
from pathlib import Path


def require_closed(path: Path) -> None:
    owner_files = [path.with_name(f".~lock.{path.name}#")]  # LibreOffice's
    if sys.platform != "win32":  # there, one of Office's beside a free file is left from a crash
        owner_files.append(path.with_name(f"~${path.name}"))
    elif os.access(path, os.W_OK):
        try:
            path.open("r+b").close()
        except PermissionError:
            raise held_open(path) from None
        except FileNotFoundError:  # another run is just replacing it
            pass
    for owner_file in filter(os.path.lexists, owner_files):
        cause = (
            "it is open in another program. Close it, and run again. If no program has it open, "
            f"delete the hidden file {owner_file.name} beside it"
        )
        raise PermissionError(errno.EACCES, cause, str(path))


def held_open(path: Path) -> PermissionError:
    cause = "it is open in another program, or protected. Close it, and run again"
    return PermissionError(errno.EACCES, cause, str(path))
