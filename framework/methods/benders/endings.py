"""The ways in which Benders' method gives up. The extensive form then takes over."""


class Unreliable(Exception):
    """A program did not hold when checked, or the cuts do not converge."""


class Refuted(Unreliable):
    """A bound is above a verified plan."""


class NotPaying(Exception):
    """The method has used its share of the work that the extensive form is expected to take."""
