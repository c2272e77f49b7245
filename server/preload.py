"""Imported once by the fork server, so that each solve starts with the solvers loaded."""

import batchloom.scheduler

batchloom.scheduler.preload()
