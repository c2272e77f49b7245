"""Batchloom schedules multipurpose batch plants with heat and water integration."""
