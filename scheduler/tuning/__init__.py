"""The numbers that steer the search. None of them decides whether a schedule is valid.

Each stands under a comment with its unit, its meaning and its reason. The reasons give the
direction; the values come from runs of the benchmarks, so measure a change with them.
"""
