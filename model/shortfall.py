"""How far a draft is from being a schedule.

Each order, receipt and fixed batch counts with the share of its amount that does not fit, and a
firm order also with how late it is.
"""

from batchloom.model.plant import CompiledPlant
from batchloom.model.tolerances import APART


def lateness_weight(plant: CompiledPlant) -> float:
    """The shortfall for each hour by which a firm order is late."""
    latest = max((due for _, _, due in plant.due_orders), default=0.0)
    return 1 / max(latest, *(recipe.longest_occupation for recipe in plant.recipes), APART)
