"""Moves that rebuild a part of the current plan with the master of lots."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from batchloom.model.cuts import make_cut
from batchloom.model.sequence import series
from batchloom.nlp.refine import Polish
from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.lot_trial import LotTrial
from batchloom.scheduler.masters.lots.objective import Aim
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Trial
from batchloom.scheduler.search.lots.catalogue import Catalogue
from batchloom.scheduler.search.lots.offers import Region, make_offer, with_fixed_batches
from batchloom.scheduler.search.lots.regions import RegionKind, RegionPicker
from batchloom.scheduler.search.lots.styles import Sizing, Style, Styles
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.kinds import EVEN
from batchloom.scheduler.tuning.lots import LOTS
from batchloom.scheduler.tuning.search import SEARCH


@dataclass(frozen=True, kw_only=True)
class StyledTrial(LotTrial):
    """A trial, with the style that made it."""

    style: Style


class LotNeighbourhood(Move):
    """`sizes` is about how many batches it opens or offers, for each way to treat their sizes."""

    method = Method.LOTS

    def __init__(
        self, state: State, prior: float, catalogue: Catalogue, styles: Styles, kind: RegionKind
    ) -> None:
        super().__init__(state, prior, Solver.CPSAT)
        self.catalogue, self.styles, self.kind = catalogue, styles, kind
        self.sizes: dict[Sizing, float] = defaultdict(lambda: LOTS.first_size)
        self.stuck = 0

    @property
    def available(self) -> bool:
        state = self.state
        if state.excerpted and not state.lots_lead and state.stalled < LOTS.grid_stalls:
            return False  # each trial takes in the whole plan, where the grid's take an excerpt
        return bool(state.current.runs) or (self.kind == RegionKind.LOTS and state.best is not None)

    @property
    def small(self) -> bool:
        return self.uses < LOTS.tries and len(self.state.current.runs) < SEARCH.small_plan

    @property
    def untried(self) -> bool:
        return self.available and self.stuck < LOTS.tries

    @property
    def kicks(self) -> bool:
        return self.state.stalled >= LOTS.kick_after + LOTS.kick_per_batch * len(
            self.state.current.runs
        )

    @property
    def weight(self) -> float:
        # Lots are the surest way to a first schedule of any plant, but for a campaign's ends.
        first = self.state.best is None and self.state.plant.closed is None
        return super().weight / (self.prior if first else 1.0)

    def trial(self, seconds: float) -> StyledTrial:
        state, plant, style = self.state, self.state.plant, self._style()
        base, horizon = with_fixed_batches(plant, state.current), self._horizon()
        size = self.sizes[style.sizing] * SEARCH.spread.draw(state.random)
        picker = RegionPicker(state, self.catalogue, base, horizon, size)
        region = self._region(picker, style)
        batches = len(base.runs) / (LOTS.makespan_batches if state.plant.makespan else LOTS.batches)
        patience = LOTS.seconds * (LOTS.patience.at(state.since_best) + batches)
        patience *= LOTS.serving_patience if region.serves is not None else 1.0
        period = f"hours {region.begin:.4g} to {region.end:.4g}"
        forced = picker.base is not base or region.needed or region.serves is not None
        scope = self._scope()
        return StyledTrial(
            plant,
            make_offer(self.catalogue, picker.base, picker.pegging, region, horizon),
            f"CP-SAT, {self.kind.value}, {style.sizing.value}, {period}",
            min(patience, SEARCH.master_share * seconds),
            scope,
            state.current_score,
            Aim((state.current_score or 0.0) if plant.per_hour else 0.0, style.packs),
            style.relaxation,
            state.cuts_for(base),
            spare_seconds=SEARCH.trial_share * seconds,
            must_gain=math.isfinite(base.shortfall) and not forced,
            polish=self._polish(scope),
            restarts=style.restarts,
            style=style,
        )

    def _polish(self, scope: Scope) -> Polish:
        """In a large plan, IPOPT takes as long as several trials. It is for the links on offer."""
        plant = self.state.plant
        heat = (scope.matches and plant.problem.heat.direct) or (scope.vessels and plant.vessels)
        return Polish(scope.water, bool(heat)) if self.state.large_lots else Polish()

    def kick(self, trial: Trial) -> Trial:
        """Some of the open batches must go elsewhere."""
        assert isinstance(trial, LotTrial)
        offer, plant = trial.offer, trial.plant
        opened = [p for p in range(len(offer.base.runs)) if not offer.candidates[p].ordered]
        force = 1 + self.state.random.randrange(
            1 + min(self.state.since_best // LOTS.harder, LOTS.most_force)
        )
        places = self.state.random.sample(
            opened, min(len(opened), 1 + force * len(opened) // LOTS.kick_divisor)
        )
        cuts = tuple(
            replace(make_cut(plant, offer.base, [p], False), linked=(False,)) for p in places
        )
        if plant.makespan:
            offer = replace(
                offer, horizon=min(plant.longest, (1 + LOTS.kick_stretch * force) * offer.horizon)
            )
        return replace(trial, cuts=cuts, offer=offer, best=None, must_gain=False)

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        assert isinstance(trial, StyledTrial)
        self.styles.learn(trial.style, seconds, reward)
        self.stuck = 0 if reward else self.stuck + 1
        growth = LOTS.growth.after(finished, reward > 0)
        whole = 2.0 * len(self.state.current.runs) + LOTS.first_size
        self.sizes[trial.style.sizing] = max(
            LOTS.least_size, min(self.sizes[trial.style.sizing] * growth, whole)
        )

    def _region(self, picker: RegionPicker, style: Style) -> Region:
        return picker.pick(self.kind, style, self.stuck)

    def _style(self) -> Style:
        return self.styles.pick()

    def _scope(self) -> Scope:
        state, chance = self.state, self.state.random
        linking = state.best is not None and not state.plant.makespan
        needed = bool(state.plant.utilities.limits)  # a limit may need recovery
        if needed and state.best is None and self.stuck and chance.random() < EVEN:
            return Scope(water=False, anchors=False, soft_demands=True, seed=state.next_seed())
        storing = linking and not state.leaping
        return Scope(
            matches=(linking or needed) and chance.random() < LOTS.links.matches,
            vessels=(storing or needed) and chance.random() < LOTS.links.vessels,
            water=storing and chance.random() < LOTS.links.water,
            anchors=state.best is not None or not state.since_gain,  # a schedule comes first
            soft_demands=state.best is None,
            seed=self.state.next_seed(),
        )

    def _horizon(self) -> float:
        state, plant = self.state, self.state.plant
        if plant.cyclic or not plant.free_length:
            return plant.longest
        length = state.current.length
        if state.best is not None:
            return (
                length
                if plant.makespan
                else min(plant.longest, SEARCH.horizon_growth * length + 2 * state.typical)
            )
        dates = [due for _, _, due in plant.due_orders]
        dates += [r.pin.start + r.longest_occupation for r in plant.recipes if r.pin]
        dates += [run.free for run in state.current.runs]
        return min(
            plant.longest, max(state.horizon, SEARCH.first_horizon * max(dates, default=0.0))
        )


class Mending(LotNeighbourhood):
    """Adds the lots that orders, receipts and fixed batches need, in time order."""

    def __init__(self, state: State, prior: float, catalogue: Catalogue, styles: Styles) -> None:
        super().__init__(state, prior, catalogue, styles, RegionKind.SHORTFALL)

    @property
    def available(self) -> bool:
        return self.state.best is None

    @property
    def urgent(self) -> bool:
        return (
            self.available
            and self.stuck < 2
            and (self.state.lots_lead or self.state.plant.closed is None)
        )

    def _style(self) -> Style:
        return super()._style() if self.stuck else Style(Sizing.HELD)


class Serving(LotNeighbourhood):
    """Offers the lots that missed orders need."""

    def __init__(self, state: State, prior: float, catalogue: Catalogue, styles: Styles) -> None:
        super().__init__(state, prior, catalogue, styles, RegionKind.MISSED)
        self.tries = Counter[int]()

    @property
    def available(self) -> bool:
        return self.state.best is not None and bool(self.state.current.missed)

    @property
    def kicks(self) -> bool:
        return False

    @property
    def weight(self) -> float:
        # An order that has often failed may well be impossible.
        tries = min((self.tries[place] for place in self.state.current.missed), default=0)
        return super().weight / (1 + tries / LOTS.serving_tries)

    def _region(self, picker: RegionPicker, style: Style) -> Region:
        missed = sorted(picker.base.missed)
        (place,) = self.state.random.choices(missed, [1 / (1 + self.tries[p]) for p in missed])
        self.tries[place] += 1
        return picker.serving(place, style)


class SeriesMove(LotNeighbourhood):
    """Moves whole series of batches, as a single one seldom saves a changeover."""

    def __init__(self, state: State, prior: float, catalogue: Catalogue, styles: Styles) -> None:
        super().__init__(state, prior, catalogue, styles, RegionKind.SERIES)

    @property
    def available(self) -> bool:
        state = self.state
        return (
            state.best is not None
            and super().available
            and bool(series(state.plant, state.current))
        )


class Linking(LotNeighbourhood):
    """Shifts the batches of a period, in their order, for the sake of heat and water links."""

    def __init__(self, state: State, prior: float, catalogue: Catalogue, styles: Styles) -> None:
        super().__init__(state, prior, catalogue, styles, RegionKind.LINKS)

    @property
    def available(self) -> bool:
        early = self.state.leaping and not self.state.plant.problem.heat.direct
        return self.state.best is not None and super().available and not early

    @property
    def urgent(self) -> bool:
        return self.available and self.state.link_tries > 0

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        turn = self.turn
        super().learn(trial, seconds, finished, reward)
        if self.state.link_tries:
            self.turn = turn  # an urgent trial is not out of its share
            self.state.link_tries = SEARCH.link_tries if reward else self.state.link_tries - 1

    @property
    def kicks(self) -> bool:
        return False

    def _style(self) -> Style:
        return super()._style()._replace(sizing=Sizing.HELD, packs=False, idle=False)

    def _scope(self) -> Scope:
        chance, storing = self.state.random, not self.state.leaping
        return Scope(
            vessels=storing and chance.random() < LOTS.linking,
            water=storing and chance.random() < LOTS.linking,
            seed=self.state.next_seed(),
        )
