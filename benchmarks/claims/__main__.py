"""Lists each false claim and each fault of the solver, and counts the claims that were tried."""

import argparse
import os
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from batchloom.model.faults import SolverFault, hearing_faults
from benchmarks.claims.known import known
from benchmarks.claims.sources import QUICK, SEARCHING
from benchmarks.planted.choice import add_options, features_for, names_of


def claims_of(seed: int, options: argparse.Namespace) -> dict[str, str]:
    """What is wrong with each claim that is made of a seed's plant; "" where nothing is."""
    plant = known(seed, rule9=options.rule9, features=options.features, rule10=options.rule10)
    found = {}
    for name, source in (QUICK | (SEARCHING if seed % options.search_every == 0 else {})).items():
        faults: list[SolverFault] = []
        try:
            with hearing_faults(faults.append):
                verdict = source(plant, options.seconds)
        except Exception:
            verdict = " ".join(traceback.format_exc().splitlines()[-4:])
        if faults or verdict is not None:
            found[name] = verdict or "".join(f"{f.kind.value}: {f.detail}" for f in faults[:1])
    return found


def _silence() -> None:
    """Native solvers print at will."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main(arguments: list[str] | None = None) -> int:
    """Returns 1 if anything was wrong."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.claims", description=__doc__)
    add = parser.add_argument
    add(
        "--seeds", nargs=2, type=int, default=[0, 9999], metavar=("FIRST", "LAST"), help="inclusive"
    )
    add("--seconds", type=float, default=0.5, help="for each source on each plant")
    add("--search-every", type=int, default=10, metavar="N", help="seeds with whole searches too")
    add_options(parser)
    options = parser.parse_args(arguments)
    seeds = range(options.seeds[0], options.seeds[1] + 1)
    tried, wrong = Counter[str](), Counter[str]()
    one = partial(claims_of, options=options)
    with ProcessPoolExecutor(initializer=_silence) as pool:
        for seed, claims in zip(seeds, pool.map(one, seeds), strict=True):
            tried.update(claims.keys())
            for name in filter(claims.get, claims):
                wrong[name] += 1
                features = names_of(
                    features_for(seed, options.rule9, options.features, options.rule10)
                )
                print(
                    f"{' '.join(['seed', str(seed), *features])}, {name}: {claims[name]}",
                    flush=True,
                )
    print("| Source | Plants with a claim | Wrong |\n|---|---|---|")
    for name in QUICK | SEARCHING:
        print(f"| {name[0].upper()}{name[1:]} | {tried[name]:,} | {wrong[name]} |")
    return int(bool(wrong))


if __name__ == "__main__":
    raise SystemExit(main())
