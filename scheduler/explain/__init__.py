"""Why there is no schedule, and what is possible instead."""
