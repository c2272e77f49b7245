"""What rule 9 adds to a tangled schedule before the stocks are fitted to it."""

from dataclasses import replace
from random import Random

from batchloom.plant import (
    Changeover,
    Contaminant,
    FixedBatch,
    Goal,
    MaxProfit,
    Mode,
    Problem,
    Schedule,
    Wash,
    WashRun,
    Waste,
)
from batchloom.plant.features import Feature
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.claims.tangled import Pair

# 100 kg of fresh water wash it off after a batch of 100 kg.
_SALT = Contaminant(name="Salt", load=5, load_per_mass=0.05, max_inlet=50, max_outlet=100)


def with_events(chance: Random, features: frozenset[Feature], pair: Pair) -> Pair:
    """Facts, washes, changeovers and waste, where those are among the features."""
    for feature, change in _CHANGES.items():
        if feature in features:
            pair = change(chance, *pair)
    return pair


def _with_facts(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Batches at time 0 began earlier, and some are too large or make more or less."""
    washed, batches, facts = {wash.batch for wash in schedule.washes}, [], []
    tasks = {task.name: task for task in problem.tasks}
    for batch in schedule.batches:
        # An early output that is past could not be discharged any more.
        if batch.start == 0 and not (batch.discharges and tasks[batch.task].ready_after):
            size = (
                batch.size if batch.discharges or batch.id in washed else chance.choice([10, 150])
            )
            batch = replace(batch, start=chance.choice([-0.5, -1, -3]), size=size)
            fixed = FixedBatch(
                id=batch.id, task=batch.task, unit=batch.unit, start=batch.start, size=size
            )
            factor = None if batch.discharges else chance.choice([None, 0, 0.5, 2])
            as_of = chance.choice([batch.start, -0.5]) if batch.start > -3 else 0.0
            facts.append(replace(fixed, end=batch.end, as_of=as_of, output_factor=factor))
        batches.append(batch)
    return replace(problem, fixed_batches=tuple(facts)), replace(schedule, batches=tuple(batches))


def _with_washes(problem: Problem, **fields: object) -> Problem:
    def changed(mode: Mode) -> Mode:
        return replace(mode, wash=mode.wash and replace(mode.wash, **fields))

    tasks = (replace(task, modes=tuple(map(changed, task.modes))) for task in problem.tasks)
    return replace(problem, tasks=tuple(tasks))


def _with_wash_resources(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Washes may then be late without `washes_may_wait`."""
    problem = _with_washes(problem, uses={"Crew": chance.choice([1, 2])})
    return replace(problem, water=replace(problem.water, washes_may_wait=False)), schedule


def _with_min_water(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """With 100 kg, the flow is fixed."""
    least = chance.choice([40, 60, 100])
    bare = {"contaminants": ()} if chance.random() < 0.2 else {}
    washes = (replace(wash, fresh=max(wash.fresh, least)) for wash in schedule.washes)
    return _with_washes(problem, min_water=least, **bare), replace(schedule, washes=tuple(washes))


def _with_placed_changeovers(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """They take the places of the plain ones, in units that have no downtime."""
    timed = replace(problem, goal=Goal(max_profit=MaxProfit(horizon=schedule.length)))
    plain = replay_schedule(timed, schedule).plain_changeovers
    listed = tuple(replace(each, id=f"to {each.next_batch}") for each in plain)
    units = tuple(
        replace(unit, downtime=(), changeovers=tuple(_placed(chance, r) for r in unit.changeovers))
        for unit in problem.units
    )
    problem, schedule = replace(problem, units=units), replace(schedule, changeovers=listed)
    washes = (
        WashRun(
            batch=change.listed.id,
            start=change.listed.start,
            end=change.listed.end,
            fresh=50 + change.before.size / 2,
        )
        for change in replay_schedule(replace(timed, units=units), schedule).changes
        if change.rule.wash
    )
    return problem, replace(schedule, washes=(*schedule.washes, *washes))


def _placed(chance: Random, rule: Changeover) -> Changeover:
    if not rule.duration:
        return rule
    if chance.random() < 0.4:
        return replace(rule, uses={"Crew": chance.choice([1, 2])})
    wash = Wash(duration=rule.duration, contaminants=(_SALT,))
    return replace(rule, duration=0, wash=wash, uses=chance.choice([{}, {"Crew": 1}]))


def _with_waste(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Some of what batches make is thrown away as they end."""
    outputs = {task.name: task.outputs for task in problem.tasks}
    waste = []
    for batch in chance.sample(schedule.batches, min(2, len(schedule.batches))):
        name, share = chance.choice(sorted(outputs[batch.task].items()))
        amount = share * batch.size * chance.choice([0.5, 1])
        waste.append(Waste(material=name, time=batch.end, amount=amount))
    costs = {each.material: chance.choice([0, 0.5]) for each in waste}
    materials = (replace(each, waste_cost=costs.get(each.name)) for each in problem.materials)
    return replace(problem, materials=tuple(materials)), replace(schedule, waste=tuple(waste))


_CHANGES = {
    Feature.FACTS: _with_facts,
    Feature.WASH_RESOURCES: _with_wash_resources,
    Feature.MIN_WATER: _with_min_water,
    Feature.PLACED_CHANGEOVERS: _with_placed_changeovers,
    Feature.WASTE: _with_waste,
}
