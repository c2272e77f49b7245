"""A cycle that is chosen together with its ends."""

from support.recovery import VESSEL, heated

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Link, Run, Structure
from batchloom.scheduler.goals.joint import without_empty_links


def test_a_connection_that_carries_nothing_is_no_part_of_the_cycle():
    links = Link(energy=0.0, vessel=0), Link(energy=1e-9, vessel=0), Link(energy=0.01, vessel=0)
    runs = (
        Run(0, 2 * n, 2 * n + 2, 100, (), 2 * n + 2, 2 * n + 2, links=(link,))
        for n, link in enumerate(links)
    )
    cycle = without_empty_links(CompiledPlant(heated(VESSEL)), Structure(6, tuple(runs)))
    assert [run.links for run in cycle.runs] == [(), (), links[2:]]
