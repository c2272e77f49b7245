"""The units' hours, in words and as a table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from batchloom.charts import wording
from batchloom.charts.tables import Table
from batchloom.plant.occupation import Activity, UnitHours, bottleneck

SHORT_SCHEDULE = 99.0  # h


def name_of(hours: UnitHours) -> str:
    """A unit's name, a group's with its count, or those of like units."""
    if hours.group and len(hours.units) > 1:
        return f"{hours.group} ({len(hours.units):,})"
    return wording.some(hours.units)


def bottleneck_words(alike: Sequence[UnitHours]) -> tuple[str, str] | None:
    """Its name, and the measure by which it is the bottleneck."""
    found = bottleneck(alike)
    if found is None:
        return None
    whose = "its" if len(found.units) == 1 else "their"
    return name_of(found), f"occupied for {found.occupied:.0%} of {whose} open hours"


def hours_table(units: Iterable[UnitHours]) -> Table:
    """A row for each, in the same order."""
    rows = [
        [name_of(each), *(_cell(each, what) for what in Activity), f"{each.occupied:.0%}"]
        for each in units
    ]
    headers = ["Unit", *(activity.value for activity in Activity), "Occupied"]
    return Table("Hours of the units", headers, rows)


def _cell(unit: UnitHours, activity: Activity) -> str:
    decimals = 2 if sum(unit.hours.values()) < SHORT_SCHEDULE else 1
    hours = round(unit.hours[activity], decimals)
    return f"{hours:,.{decimals}f}" if hours else "-"
