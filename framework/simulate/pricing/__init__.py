"""The duals of a front's points, in the user's names, units and signs."""
