"""One plan after another: which batches are the same, and what has changed."""
