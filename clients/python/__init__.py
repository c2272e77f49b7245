"""Batchloom schedules multipurpose batch plants with heat and water integration."""

__version__ = "0.1.0"
