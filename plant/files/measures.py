"""Measures as people write them, such as `t`, `€/MWh` and `kJ/(kg·K)`."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from batchloom.plant.files.durations import SECONDS
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY


class Part(NamedTuple):
    """One word of a measure. Its size is in kg, kJ, h, K or l."""

    kind: str
    size: Fraction = Fraction(1)
    name: str = ""  # of a currency, or of a scale of temperature


class Measure(NamedTuple):
    """`scale` times `above`, for each of `below`. Any of them may be left unsaid."""

    scale: Fraction = Fraction(1)
    above: Part | None = None
    below: tuple[Part, ...] = ()

    def has(self, kind: str) -> bool:
        return any(part and part.kind == kind for part in (self.above, *self.below))

    def is_per(self, kind: str) -> bool:
        return any(part.kind == kind for part in self.below)


_SIZES: dict[str, dict[str, float | Fraction]] = {
    "mass": {
        **KG_PER_MASS,
        "kgs kgm kilo kilos kilogram kilograms kilogramm": 1,
        "tonne tonnes tonnen to mt tne": 1000,
        "g gram grams gramm": 1e-3,
        "mg": 1e-6,
        "kt": 1e6,
        "lb lbs": 0.45359237,
    },
    "energy": {**KJ_PER_ENERGY, "j": 1e-3, "wh": 3.6, "gwh": 3.6e9, "kcal": 4.1868},
    "time": {word: Fraction(seconds, 3600) for word, seconds in SECONDS.items()},
    "fraction": {"fraction factor": 1, "% percent pct": 0.01, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9},
    "money": {"money ¤": 1, "ct cent cents ¢": 0.01},
    "volume": {
        "l ltr litre litres liter liters": 1,
        "ml": 1e-3,
        "hl hectolitre hectolitres hectoliter hectoliters": 100,
        "m3 m³ cbm": 1000,
        "gal gallon gallons": 3.785411784,
        "bbl barrel barrels": 158.987294928,
    },
    "scale": {"k tsd thousand thousands": 1000, "mio mn million millions": 1e6},
}
# The currencies that each sign may stand for.
_SIGNS = {
    "€": "eur",
    "$": "usd cad aud nzd sgd mxn",
    "£": "gbp",
    "¥": "jpy cny",
    "₹": "inr",
    "kr": "sek nok dkk",
    "zł": "pln",
    "kč": "czk",
    "fr": "chf",
    "r$": "brl",
    "ft": "huf",
}
_KELVIN = Part("temperature", name="K")
_WORDS = {
    **{
        word.lower(): Part(kind, Fraction(str(size)))
        for kind, sizes in _SIZES.items()
        for words, size in sizes.items()
        for word in words.split()
    },
    **{
        word: Part("money", name=word.upper())
        for sign, codes in _SIGNS.items()
        for word in (sign, *codes.split())
    },
    **dict.fromkeys(("euro", "euros"), Part("money", name="EUR")),
    **dict.fromkeys(("°c", "c", "degc", "celsius", "°"), Part("temperature", name="°C")),
    **dict.fromkeys(("°f", "f", "degf"), Part("temperature", Fraction(5, 9), "°F")),
    "kelvin": _KELVIN,
}
# Here the letter case decides.
_EXACT = {"K": _KELVIN, "Mg": _WORDS["t"], "M": _WORDS["million"]}
_SPELLED_OUT = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"[º˚]|° +", "°"),
        ("℃", "°C"),
        (r"(?i)\bmg ?/ ?l\b", "ppm"),  # all concentrations are in water
        (r"(?i)\b([kmg])w\b", r"\1Wh/h"),
        (r"\bW\b", "Wh/h"),
        (r"(?i)\bkgk\b", "kg K"),
        (r"(?i)\bmetric tons?\b", "t"),
        (r"\b[kKT](?=€|EUR|USD|GBP|CHF)", "k "),
        (r"\bM(?=EUR|USD|GBP|CHF)", "M "),
        (r"(?i)\bus\$", "USD"),
        (r"(?i)\b(?:per|pro|je)\b", "/"),
        (r"(?i)\b(?:and|in)\b|[()\[\]·*_]|\.(?!\d)", " "),
    )
]
_TOKEN = re.compile(r"[rR]\$|°?[^\W\d_]+3?|\d+|\S")


@lru_cache(maxsize=1024)
def measure_named(text: str) -> Measure | None:
    """None if a word of it is unknown, or the words make no measure."""
    for pattern, words in _SPELLED_OUT:
        text = pattern.sub(words, text)
    scale, above, below, is_below = Fraction(1), [], [], False
    times = Fraction(1)  # the 100 of `per 100 kg`
    for token in _TOKEN.findall(text):
        if token == "/":
            is_below = True
        elif (part := _part(token)) is None:
            return None
        elif not is_below and part.kind == "scale":
            scale *= part.size
        elif not is_below:
            above.append(part)
        elif token != "k" and part.kind == "scale":
            times *= part.size
        else:
            part = _KELVIN if token == "k" else part
            below.append(part._replace(size=part.size * times))
            times = Fraction(1)
    if len(above) == 2 and _KELVIN in above and any(part.kind == "money" for part in above):
        above.remove(_KELVIN)  # as in $5K
        scale *= 1000
    kinds = {part.kind for part in below}
    if len(above) > 1 or len(kinds) < len(below) or times != 1 or is_below != bool(below):
        return None
    return Measure(scale, above[0] if above else None, tuple(below))


def same_currency(one: str, other: str) -> bool:
    """Whether two signs or codes may name the same money."""
    one, other = one.lower(), other.lower()
    return one == other or one in _SIGNS.get(other, "").split() + [
        sign for sign, codes in _SIGNS.items() if other in codes.split()
    ]


def _part(token: str) -> Part | None:
    if re.fullmatch(r"10{0,9}", token):
        return Part("scale", Fraction(token))
    return _EXACT.get(token) or _WORDS.get(token.lower())
