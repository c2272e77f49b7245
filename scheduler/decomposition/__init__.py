"""The loop: master, continuous stage, verifier, cut."""
