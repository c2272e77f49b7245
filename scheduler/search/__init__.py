"""Which master to solve next, and what to keep of the answers."""
