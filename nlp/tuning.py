"""Tuning values of the continuous stage."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ContinuousTuning:
    """How far the continuous stage goes for a draft."""

    # share: of its largest mass, for a vessel in use; heat passes through any size, but not none
    least_vessel: float = 1e-4
    # factor: brings the objective near the size that IPOPT's barrier expects
    gain_divisor: int = 100
    # s: IPOPT's shortest time limit, which is about one iteration
    least_ipopt_seconds: float = 0.05
    # share: of an output, which stays to the last where a wash is to wait for it
    trace: float = 1e-3
    # share: of a longest wait, by which a master's rounded times may pass it
    overdue: float = 1e-3
    # h: of one batch's delay that throwing a whole amount away counts, where both are free
    waste_hours: float = 100.0
    # factor: by which a step or an overlap may shorten in one exact program; it bounds a variable
    shrinking: float = 100.0
    # passes: of reordering events, or of Dinkelbach's method; later ones seldom gain
    rounds: int = 4
    # batches: in one IPOPT program; beyond that its time grows faster than that of windows
    most_at_once: int = 80
    # s: for that many batches; a solve that takes longer seldom converges
    ipopt_seconds: float = 2.0
    # share: of its largest size, under which a draft's batch only stands in the way
    empty: float = 0.05
    # full batches: that a whole unmet demand counts, so that meeting demands comes first
    shortfall_weight: float = 1e6
    # full batches: that a delay of the whole length counts, so that it only breaks ties
    delay_weight: float = 0.1
    # share: of the time left for IPOPT, so that the simplex pass can follow it
    ipopt_share: float = 0.6
    # batches: in a window, half of them shared with the next so that links across edges can change
    window: int = 40
    # rows: a variable in more, such as the length, says nothing of which batches are near
    hub: int = 60


CONTINUOUS = ContinuousTuning()
