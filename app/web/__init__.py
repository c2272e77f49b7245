"""The planner's page, which a server shows beside its HTTP calls."""
