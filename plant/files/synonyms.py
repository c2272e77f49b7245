"""The headers that planners, ERP systems and an MES give to the fields of orders and actuals."""

from __future__ import annotations

from functools import cache
from itertools import product

from batchloom.plant.files.tree import folded
from batchloom.plant.problem import Order
from batchloom.plant.replanning import ActualBatch, Actuals, BatchState, Breakdown, CountedStock

# The column that gives the measure of each row's mass.
MEASURE = "measure"

_NUMBERED = "|no|nr|num|number|id|#|code|ref|name"
_WHEN = "|date|time|at|on|by|date time|date/time|timestamp"
_QUANTITY = "amount|quantity|qty"
_MATERIAL = [f"material|product|item|article|sku + {_NUMBERED}", "artikel|produkt + |nr|nummer"]
_UNIT = [f"unit|equipment|machine + {_NUMBERED}"]
_MEASURE = ["measure|uom|unit of measure|base uom|mengeneinheit"]

# For each field: phrases whose parts stand between plus signs, each with its choices.
_SYNONYMS: dict[type, dict[str, list[str]]] = {
    Order: {
        "id": [f"order|sales order|so + {_NUMBERED}|reference", "auftrag|auftrags + |nr|nummer"],
        "material": [*_MATERIAL, "materialnummer"],
        "amount": [
            f"|order|ordered|open + {_QUANTITY}",
            f"{_QUANTITY} + ordered|open",
            "menge|auftragsmenge|bestellmenge",
        ],
        "due": [
            f"due|deadline + {_WHEN}",
            "delivery|ship|shipping|dispatch|requested|required|promised|need + date|by",
            "requested|required|promised|confirmed + delivery|ship + |date",
            "date due|deliver by|needed by|termin|liefertermin|lieferdatum",
        ],
        "late_cost": ["late|lateness|delay + cost|penalty"],
        "missed_cost": ["missed + cost|penalty"],
        MEASURE: [*_MEASURE, "unit|sales unit|order unit|base unit|qty unit|einheit|me"],
    },
    ActualBatch: {
        "id": [f"batch + {_NUMBERED}", "charge"],
        "task": ["task name"],
        "unit": _UNIT,
        "start": [f"|actual|real + start|started|begin + {_WHEN}"],
        "end": [f"|actual|real|expected + end|ended|finish|finished + {_WHEN}"],
        "size": ["|actual|real + |batch + size"],
        "output_factor": ["|actual|real + yield"],
        "output": [f"|actual|real + output|produced + |{_QUANTITY}", f"{_QUANTITY} + produced"],
        "postponed": ["not started"],
        "state": ["|batch + status|state"],
        MEASURE: _MEASURE,
    },
    CountedStock: {
        "material": _MATERIAL,
        "amount": [
            f"|actual|counted|stock + {_QUANTITY}|stock|count",
            f"|{_QUANTITY} + counted|on hand|in stock",
            "menge|bestand",
        ],
        MEASURE: [*_MEASURE, "unit|einheit"],
    },
    Breakdown: {
        "unit": _UNIT,
        "start": [f"|actual + start + {_WHEN}", "|down + from|since", "down|down at"],
        "end": [f"|actual|expected + end|back + {_WHEN}", "|down + until|till|to"],
    },
    Actuals: {
        "batches": ["batch"],
        "stocks": ["stock|inventory|counts|stock counts"],
        "breakdowns": ["breakdown|downtime|outages"],
    },
}

_STATES = {
    BatchState.NOT_STARTED: "not started|planned|scheduled|released|ready|open|pending|idle|new",
    BatchState.RUNNING: "running|started|in progress|in process|active|executing|held|paused",
    BatchState.FINISHED: "finished|complete|completed|done|ended|closed",
}
# What each folded word of an MES says of a batch.
STATES = {folded(word): state for state, words in _STATES.items() for word in words.split("|")}

# A header with one of these words may be meant as the field, but that is not sure.
TELLING_WORDS: dict[type, dict[str, str]] = {
    Order: {
        "amount": "amount quantity qty menge",
        "due": "due deadline",
        "late_cost": "penalty lateness",
        "missed_cost": "missed",
        MEASURE: "uom",
    },
    ActualBatch: {
        "start": "start started",
        "end": "end ended finish finished stop stopped completed until back duration",
        "size": "size amount quantity qty weight",
        "output_factor": "yield scrap scrapped",
        "output": "output produced",
        "postponed": "postponed cancelled canceled",
        "state": "status state",
    },
    CountedStock: {"amount": "amount quantity qty count counted stock"},
    Breakdown: {"start": "start from since", "end": "end until back duration"},
}


@cache
def synonyms(kind: type) -> dict[str, str]:
    """The field that each header means, by the header's folded form."""
    return {
        folded("".join(words)): field
        for field, phrases in _SYNONYMS.get(kind, {}).items()
        for phrase in phrases
        for words in product(*(part.split("|") for part in phrase.split(" + ")))
    }
