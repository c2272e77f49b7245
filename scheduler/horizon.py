"""The goals with one schedule from time 0: profit, makespan and profit rate."""

from __future__ import annotations

import time
from dataclasses import replace

from batchloom.nlp.plant import Plant
from batchloom.nlp.refine import Refiner
from batchloom.nlp.schedules import to_schedule
from batchloom.nlp.structure import Structure
from batchloom.plant.problem import Goal, MaxProfit
from batchloom.scheduler.attempt import checked
from batchloom.scheduler.capacity import estimate
from batchloom.scheduler.jobs import Outcome
from batchloom.scheduler.record import Record
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.search.state import State
from batchloom.scheduler.session import Session


def solve_horizon(plant: Plant, session: Session, record: Record) -> bool:
    state = State(plant, session.options.gap, session.options.seed, session.cpsat_only)

    def listen(label: str, outcome: Outcome, improved: bool) -> None:
        record.bound = min(record.bound, state.bound)
        record.log(label, outcome, improved)
        if improved and outcome.structure and outcome.score is not None:
            found = outcome.structure
            record.offer(outcome.score, lambda: (to_schedule(plant, found), None))

    state.listener = listen
    search = Search(state, estimate(plant, min(0.2, session.left / 10), not session.cpsat_only))
    record.bound = state.bound
    if not any(r.pin for r in plant.recipes):
        state.absorb("idle plant", checked(plant, Refiner(plant, time.monotonic() + 1).linear(state.current, __import__("batchloom.nlp.program").nlp.program.Freedom())))
    session.run(search, session.left)
    return search.exhausted
