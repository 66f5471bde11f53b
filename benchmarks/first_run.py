"""The first run after an installation: no loop is compiled yet, and no font is listed"""

from commands import plain_kemer
from harness import process

from climres.io.examples import write_example


def measure(folder):
    studies = {
        "Plain Kemer": plain_kemer(folder / "kemer"),
        "Mae Klong, a river system": write_example("mae-klong", folder / "mae-klong"),
    }
    for name, study in studies.items():
        caches = str(study.parent / "caches")
        empty = {"NUMBA_CACHE_DIR": caches, "MPLCONFIGDIR": caches}
        first, second = (
            process("-m", "climres", "assess", study, variables=empty) for _ in range(2)
        )
        print("  {}: {:.1f} s, {:,.0f} MB; then {:.1f} s, {:,.0f} MB".format(name, *first, *second))
