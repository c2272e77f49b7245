"""The continuous stage: sizes, times, temperatures and flows of a fixed structure."""
