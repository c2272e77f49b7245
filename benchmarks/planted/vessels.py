"""A vessel that the planted schedule uses, with the limits that it only just keeps."""

from dataclasses import replace
from random import Random

from batchloom.plant import Exchange, Vessel, VesselUse
from batchloom.plant.features import Feature
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY
from benchmarks.planted.choice import OF_VESSELS
from benchmarks.planted.duties import Duty, duties_of
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.matches import keys_of
from benchmarks.planted.plan import Plan
from benchmarks.planted.store import Store, ambient_of
from benchmarks.planted.timeline import NoRoom

_STARTS = (35, 50, 65, 80, 95, 110, 125)  # °C


def add_vessel(chance: Random, plan: Plan) -> Plan:
    """Half of the plants with only a peak limit get a plain one, which may help to keep it."""
    features = plan.design.features
    if features.isdisjoint(OF_VESSELS) and chance.random() < 0.5:
        return plan
    plan = replace(plan, heat_matches=plan.heat_matches[: (len(plan.heat_matches) + 1) // 2])
    vessel, free = _draw_vessel(chance, plan), _without_partners(plan)
    stores = [_filled(plan, vessel, start, free) for start in chance.sample(_STARTS, 4)]
    if balanced := plan.design.goal == "campaign" or chance.random() < 0.3:
        stores = [each for store in stores if (each := store.balanced())]
    if Feature.PARTIAL_EXCHANGE in features:
        stores = [store for store in stores if store.uses_part_of_a_range]
    if not (stores := [store for store in stores if store.energies]):
        raise NoRoom
    store = max(stores, key=lambda each: sorted([each.passed(True), each.passed(False)]))
    vessel = _fitted(chance, plan, store)
    return _with_use(plan, vessel if balanced else _with_ends(chance, plan, vessel, store), store)


def _draw_vessel(chance: Random, plan: Plan) -> Vessel:
    """Its `max_mass` is the planted mass."""
    features, scale = plan.design.features, plan.design.scale
    vessel = Vessel(
        name="Store",
        cp=4.2,
        max_mass=tidy(chance.choice([500, 1000]) * scale.mass),
        min_temperature=10,
        max_temperature=140,
        connections=chance.choice([None, None, 2]),
        partial_exchange=Feature.PARTIAL_EXCHANGE in features,
    )
    if Feature.VESSEL_LOSS in features:
        rate, ambient = chance.choice([0.005, 0.02, 0.1]), chance.choice([None, 10, 35])
        vessel = replace(vessel, loss_rate=rate, ambient=ambient)
    if Feature.VESSEL_COST in features:
        cost = scale.per_mass(chance.choice([0.001, 0.001, 0.003]))
        vessel = replace(vessel, cost_per_mass_hour=cost)
    return vessel


def _without_partners(plan: Plan) -> list[Duty]:
    taken = {key for match in plan.heat_matches for key in keys_of(match)}
    served = {each.id for each in plan.problem.fixed_batches if each.had_partner}
    return [
        duty
        for duty in sorted(duties_of(plan), key=lambda duty: duty.windows)
        if duty.key not in taken and not (duty.start < 0 and duty.batch in served)
    ]


def _filled(plan: Plan, vessel: Vessel, start: float, duties: list[Duty]) -> Store:
    measures = plan.problem.measures
    kilojoules = vessel.max_mass * KG_PER_MASS[measures.mass] * vessel.cp
    capacity = kilojoules / KJ_PER_ENERGY[measures.energy]
    store = Store(vessel, capacity, start, plan.length, plan.problem.heat.min_approach)
    for duty in duties:
        store = store.connected(duty)
    return store


def _fitted(chance: Random, plan: Plan, store: Store) -> Vessel:
    vessel, met = store.vessel, list(store.temperatures.values())
    met += [ambient_of(vessel)] if vessel.loss_rate else []
    return replace(
        vessel,
        min_mass=tidy(vessel.max_mass * chance.choice([0, 0.2, 0.2, 1])),
        max_mass=tidy(vessel.max_mass * chance.choice([1, 1, 2])),
        min_temperature=down(min(met), 0.5),
        max_temperature=up(max(met), 0.5),
    )


def _with_ends(chance: Random, plan: Plan, vessel: Vessel, store: Store) -> Vessel:
    """One of the rows of rule 5's table."""
    if plan.design.cyclic:
        return vessel
    given = replace(vessel, start_temperature=store.start)
    owing = replace(given, end_temperature=chance.choice([down, up])(store.end, 0.5))
    return chance.choice([vessel, given, given, owing, replace(vessel, free_start=True)])


def _with_use(plan: Plan, vessel: Vessel, store: Store) -> Plan:
    use = VesselUse(
        name=vessel.name,
        mass=store.vessel.max_mass,
        start_temperature=store.start,
        end_temperature=tidy(store.end),
        exchanges=tuple(
            Exchange(batch=duty.batch, step=duty.step, energy=energy)
            for duty, energy in store.energies.items()
        ),
    )
    for duty in (duty for duty in store.energies if duty.start < 0):
        plan = plan.with_fixed(duty.batch, partner_vessel=vessel.name)
    return replace(plan.with_heat(vessels=(vessel,)), vessels=(use,))


def is_restored_by(plan: Plan, cooling: bool) -> bool:
    """Whether cooling, or else steam, restores the planted vessel by more than rounding."""
    for vessel, use in zip(plan.problem.heat.vessels, plan.vessels, strict=False):
        back = vessel.start_temperature is None and not vessel.free_start
        owed = use.start_temperature if back else vessel.end_temperature
        if owed is not None and tidy((use.end_temperature - owed) * (1 if cooling else -1)) > 0.001:
            return True
    return False
