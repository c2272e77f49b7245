"""The master: one linear model of the rules, written against a time model."""
