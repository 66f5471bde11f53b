"""A multiplier in a title or a note, such as "All figures in thousands".

It is never applied: only the source knows which columns it is meant for.
"""

import re
from dataclasses import replace

from climres.core.errors import InputError, warn
from climres.core.units import Unit, find_unit
from climres.io.text.remarks import Remark, size_of, states_multiplier, units_stated
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind
from climres.io.validation.names import other_quantities

_HAS_A_SCALE = (
    r"(?i:10|000|0[.,]0*1|thousand|mill|tenth|hundredth|lakh|crore|mcm|^[tkm]af|^k(cfs|ac))|Mm[3³]"
)


def require_unscaled(
    table: Table, kind: Kind, unit: Unit | None, stated: str | None, key: str = "unit"
) -> None:
    """Refuse the file's own `unit` for values of `kind`, if a remark may scale them.

    `stated` is the value of the setting `key`, which settles the doubt.
    """
    for remark in table.remarks:
        if not states_multiplier(remark.text) or other_quantities(remark.text, kind):
            continue
        values = {"line": remark.line, "text": remark.text[:60], "setting": key, "to_set": (key,)}
        if unit and not stated and _may_scale(remark, unit):
            raise InputError(
                "multiplier_in_title",
                "line {line}, '{text}', has a multiplier that the unit {unit} lacks. Set {setting} "
                'to what the numbers stand for: "1000 {unit}" for thousands, "0.1 {unit}" for '
                'tenths, or "{unit}" if the line is not about them.',
                unit=unit.text,
                **values,
            )
        # The user was asked for a unit that the file lacks, and may not have seen the remark.
        set_unit = None if unit or units_stated(remark.text) else find_unit(stated or "")
        if set_unit and _may_scale(remark, set_unit):
            warn(
                "multiplier_in_title",
                "line {line}, '{text}', has a multiplier, but the values were read as {unit}. If "
                'it is about them, set {setting} with its scale, such as "1000 {unit}".',
                unit=stated,
                **values,
            )


def _may_scale(remark: Remark, unit: Unit) -> bool:
    """It does not if it is about another sort of unit, or if `unit` holds its multiplier."""

    def sort_of(unit: Unit) -> Unit:
        return replace(size_of(unit), factor=1)

    scaled = [named for named in units_stated(remark.text) if re.search(_HAS_A_SCALE, named.text)]
    if not scaled:
        return not re.search(_HAS_A_SCALE, unit.text)
    return sort_of(unit) in map(sort_of, scaled) and size_of(unit) not in map(size_of, scaled)
