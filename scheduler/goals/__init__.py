"""What each goal asks of the search."""
