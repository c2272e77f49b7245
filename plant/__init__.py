"""The plant: problems and results, their files, and the verifier."""
