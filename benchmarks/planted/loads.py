"""Tariffs that are cheap where the planted load lies, and peak limits that it only just keeps."""

from random import Random

from batchloom.plant import Calendar, Tariff
from batchloom.plant.clock import Window, merged
from benchmarks.planted.calendars import calendar_around, with_start_time
from benchmarks.planted.duties import Duty, duties_of
from benchmarks.planted.figures import tidy, up
from benchmarks.planted.matches import keys_of
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import NoRoom, common, total_hours
from benchmarks.planted.vessels import is_restored_by


def require_an_own_price(chance: Random, plan: Plan) -> Plan:
    """The batches that have one may all be past."""
    if all(duty.temperatures.price is None for duty in duties_of(plan)):
        raise NoRoom
    return plan


def add_tariffs(chance: Random, plan: Plan) -> Plan:
    """The first is cheap, and open while some of the batches run. Later ones may overlap it."""
    plan = with_start_time(chance, plan)
    if not (duties := _on_utilities(plan)):
        raise NoRoom
    chosen = chance.sample(duties, chance.randint(1, min(4, len(duties))))
    spans = merged(window for duty in chosen for window in duty.windows)
    calendars = [calendar_around(chance, plan, "Cheap hours", spans)]
    sides = {duty.hot for duty in chosen}
    tariffs = [_tariff(plan, "Cheap hours", sides, chance.choice([0, 0.2, 0.5]))]
    for period in chance.sample(["06:00-12:00", "daily 20:00-03:00", ""], chance.randint(0, 2)):
        name = f"Dear hours {len(calendars)}"
        calendars.append(Calendar(name=name, open=(period,) if period else ()))
        sides = chance.choice([{False}, {True}, {False, True}])
        tariffs.append(_tariff(plan, name, sides, chance.choice([1.5, 3])))
    plan = plan.with_problem(calendars=(*plan.problem.calendars, *calendars))
    return plan.with_heat(tariffs=tuple(tariffs))


def _tariff(plan: Plan, calendar: str, hot: set[bool], factor: float) -> Tariff:
    heat = plan.problem.heat
    return Tariff(
        calendar=calendar,
        steam_price=tidy(factor * heat.steam_price) if False in hot else None,
        cooling_price=tidy(factor * heat.cooling_price) if True in hot else None,
    )


def _on_utilities(plan: Plan) -> list[Duty]:
    return [duty for duty in duties_of(plan) if duty.temperatures.price is None]


def add_peak_limits(chance: Random, plan: Plan) -> Plan:
    """On steam, on cooling or on both, but not on one that restores the vessel."""
    duties, supplies = _on_utilities(plan), _supplies(plan)
    limits = {
        name: up(_peak(own, supplies), 0.01)
        for name, hot in (("max_steam", False), ("max_cooling", True))
        if (own := [duty for duty in duties if duty.hot == hot]) and not is_restored_by(plan, hot)
    }
    if not limits:
        raise NoRoom
    if chance.random() < 0.3:
        limits = dict([chance.choice(sorted(limits.items()))])
    return plan.with_heat(**limits)


def _supplies(plan: Plan) -> dict[tuple[str, str], Duty]:
    """For each duty with a partner, the part of it that this covers."""
    duties = {duty.key: duty for duty in duties_of(plan)}
    links: list[tuple[tuple[str, str], float, tuple[Window, ...]]] = [
        ((each.batch, each.step), each.energy, duties[each.batch, each.step].windows)
        for use in plan.vessels
        for each in use.exchanges
    ]
    for match in plan.heat_matches:
        windows = tuple(common(*(duties[key].windows for key in keys_of(match))))
        links += [(key, match.energy, windows) for key in keys_of(match)]
    return {
        key: duties[key]._replace(rate=energy / total_hours(windows), windows=windows)
        for key, energy, windows in links
    }


def _peak(duties: list[Duty], supplies: dict[tuple[str, str], Duty]) -> float:
    """Where only facts run, they may exceed it."""
    covered = [supplies[duty.key] for duty in duties if duty.key in supplies]
    times = {time for duty in duties + covered for window in duty.windows for time in window}
    loads = [
        sum(duty.rate for duty in duties if duty.runs_at(time))
        - sum(part.rate for part in covered if part.runs_at(time))
        for time in times
        if any(duty.runs_at(time) and not duty.fact for duty in duties)
    ]
    return max([0.0, *loads])
