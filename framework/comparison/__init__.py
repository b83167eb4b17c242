"""Many jobs side by side: replications, intervals, paired differences and bounds."""
