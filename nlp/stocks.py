"""Rules 2, 8 and 9 in the continuous program: stocks, orders, receipts and waste."""

from __future__ import annotations

import math
from collections import defaultdict

from batchloom.model.algebra import INF, ZERO, Expr, total
from batchloom.model.shortfall import lateness_weight
from batchloom.model.states import StockChange, least_start
from batchloom.model.swaps import Turns
from batchloom.model.tolerances import APART, ROUNDING, SAME_TIME
from batchloom.nlp.ageing import limit_age
from batchloom.nlp.cover import Movement, constant, cover, largest
from batchloom.nlp.program import Event, Program


class Stocks:
    """Keeps every stock within its limits. `wasted` is what is thrown away of each arrival."""

    def __init__(self, program: Program) -> None:
        self.program, plant = program, program.plant
        self.turns = Turns(plant, program.structure) if plant.problem.no_swaps else None
        self.gives: dict[str, list[Movement]] = defaultdict(list)
        self.takes: dict[str, list[Movement]] = defaultdict(list)
        self.fed: dict[tuple[str, int | None], list[Expr]] = defaultdict(list)
        self.wasted: dict[int, Expr] = {}
        for place in range(len(program.batches)):
            self._deliveries(place)
        for place in range(len(program.batches)):
            self._draws(place)
        self._arrivals()
        self.shipments = {place: self._shipment(place, due) for place, _, due in plant.due_orders}
        kept = {p: Expr(p not in program.structure.missed) for p in plant.optional_orders}
        program.earnings.append(plant.orders_worth(kept))
        for name in plant.stocks:
            self._balance(name, self.gives[name], self.takes[name])
        batches = ((batch.recipe, batch.size) for batch in program.batches)
        for margin in plant.pace_rows(batches, program.length):
            program.at_least(margin, -program.let_off(max(program.magnitude(margin), ROUNDING)))

    def _deliveries(self, place: int) -> None:
        program, batch = self.program, self.program.batches[place]
        for name, event, amount, estimate, ready, _, taker in batch.outflows:
            most = batch.recipe.max_size * batch.recipe.outputs[name] if amount.terms else estimate
            least = 0.0 if amount.terms else estimate
            turn = self.turns.of_delivery(place, event.at) if self.turns else 0.0
            move = Movement(program.wrapped(event), amount, estimate, least, most, ready, turn)
            firm = batch.recipe.pin and name not in batch.wasted
            self.gives[name].append(self._demanded(move) if firm else move)
            self.fed[name, taker].append(self.gives[name][-1].amount)

    def _draws(self, place: int) -> None:
        program, batch = self.program, self.program.batches[place]
        recipe, start = batch.recipe, program.wrapped(batch.start)
        for name, share in recipe.inputs.items():
            sizes = batch.run.size * share, recipe.min_size * share, recipe.max_size * share
            turn = self.turns.of_draw(place, start.at) if self.turns else 0.0
            move = Movement(start, batch.size * share, *sizes, turn=turn)
            self.takes[name].append(self._demanded(move) if recipe.pin else move)
            if program.plant.stocks[name].feeds:
                program.equal(total(self.fed[name, place]), self.takes[name][-1].amount)

    def _demanded(self, move: Movement) -> Movement:
        """A move that the problem sets, less what is let off."""
        missing = self.program.let_off(move.most)
        if not missing.terms:
            return move
        self.program.at_most(missing, move.amount)
        return move._replace(amount=move.amount - missing, least=0.0)

    def _arrivals(self) -> None:
        program, length = self.program, self.program.structure.length
        for number, (name, time, amount, ready) in enumerate(program.plant.arrivals):
            if time > length + SAME_TIME:
                program.at_most(program.length, max(time - APART, length))
                continue
            program.at_least(program.length, time)
            move = constant(Event(time, Expr(time)), abs(amount))
            if amount < 0 or name not in program.plant.stocks:
                self.takes[name].append(self._demanded(move))
                continue
            old = program.structure.wasted.get(number, 0.0)
            if (waste := program.waste(name, old, amount)).terms:
                move = move._replace(amount=amount - waste, estimate=amount - old, least=0.0)
                self.wasted[number] = waste
            turn = math.inf if self.turns else 0.0
            move = move._replace(ready=Event(ready, Expr(ready)), turn=turn)
            self.gives[name].append(move if waste.terms else self._demanded(move))

    def _shipment(self, place: int, due: float) -> Expr:
        program, order = self.program, self.program.plant.problem.orders[place]
        if place in program.structure.missed:
            return Expr(max(due, 0.0))
        at, time, firm = program.structure.shipments[place], Expr(due), order.missed_cost is None
        if order.late_cost is not None:
            time = program.near(at, max(due, 0.0), program.latest, 1.0)
            program.earnings.append((due - time) * order.late_cost)
        elif program.freedom.soft_demands and firm and at > due + SAME_TIME:
            time += program.let_off(1 / lateness_weight(program.plant))
        program.at_most(time, program.length)
        move = constant(Event(at, time), order.amount)
        self.takes[order.material].append(self._demanded(move) if firm else move)
        return time

    def _balance(self, name: str, gives: list[Movement], takes: list[Movement]) -> None:
        program, stock = self.program, self.program.plant.stocks[name]
        net = total(move.amount for move in gives) - total(move.amount for move in takes)
        initial, estimate = Expr(stock.initial), stock.initial
        if not program.plant.cyclic:
            least, most = program.plant.final_limits(name, program.structure.missed)
            lacking = program.let_off(least)
            excess = program.let_off(most or largest(gives + takes)) if most < INF else ZERO
            program.between(least, initial + net + lacking - excess, most)
        elif gives or takes:
            initial, estimate = self._start_of_cycle(name, net, gives, takes)
        # Turns say only who makes room for whom: a draw may be fed by any delivery of its instant.
        cover(program, takes, [move._replace(turn=0.0) for move in gives], initial, estimate)
        if math.isfinite(stock.capacity):
            cover(program, gives, takes, stock.capacity - initial, stock.capacity - estimate)
        if stock.ages:
            limit_age(program, stock, gives, takes)

    def _start_of_cycle(
        self, name: str, net: Expr, gives: list[Movement], takes: list[Movement]
    ) -> tuple[Expr, float]:
        """The stock to which a cycle returns, and its present value."""
        program, stock = self.program, self.program.plant.stocks[name]
        changes = [StockChange(move.event.at, move.estimate) for move in gives]
        changes += [StockChange(move.event.at, -move.estimate) for move in takes]
        estimate = least_start(changes)
        initial = program.near(estimate, 0.0, stock.capacity, largest(gives + takes))
        program.between(0.0, net, INF if stock.surplus_sold else 0.0)
        for move in gives + takes if stock.surplus_sold else ():
            program.keep_in_lap(move.event)
        return initial, estimate
