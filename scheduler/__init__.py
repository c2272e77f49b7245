"""The search for structures."""
