"""Imported once by the fork server, so that each solve starts with the solvers loaded."""

from batchloom.scheduler.solve import preload

preload()
