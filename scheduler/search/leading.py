"""Which master is likely to do best on a plant."""

from __future__ import annotations

import math

from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import exact_step
from batchloom.plant.rule_table import Method
from batchloom.scheduler.tuning.search import SHARES


def moves_in_lots(plant: CompiledPlant) -> bool:
    """Whether material passes without storage, or dates and sequences rule the plant.

    One that is so small that its exact grid is tiny does not count.
    """
    if plant.anchors or not plant.suits(Method.GRID):
        return True
    unstored = any(stock.capacity == 0 for stock in plant.stocks.values())
    dated = plant.due_orders or any(unit.downtime or unit.calendar for unit in plant.units.values())
    one_size = all(recipe.min_size == recipe.max_size for recipe in plant.recipes)
    step = exact_step(plant, plant.longest) if math.isfinite(plant.longest) else None
    tiny = step is not None and plant.longest / step * len(plant.modes) <= SHARES.tiny_grid
    return bool(unstored or dated or plant.changeovers or one_size) and not tiny


def grid_suffices(plant: CompiledPlant, horizon: float, typical: float) -> bool:
    """Whether a grid of reasonable size loses nothing."""
    step = exact_step(plant, horizon, [horizon] if plant.cyclic else [])
    if step is None or not plant.suits(Method.EXACT_GRID) or step < typical / SHARES.finest_grid:
        return False
    return horizon / step * len(plant.modes) <= SHARES.small_grid or not moves_in_lots(plant)
