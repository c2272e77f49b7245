"""The master on time points that it places itself."""
