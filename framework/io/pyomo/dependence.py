"""Finding how a model's rows depend on its uncertain data, and checking it by rebuilds.

Pyomo computes with plain numbers wherever it can, so a built model may have lost some of that
dependence. Four readings are tried, the cheapest first: the model as built; one build with symbols
for the numbers; the differences of two builds that move every entry; and those of one build for
each entry. A reading stands only if it predicts the rows of builds at other data. That is a test,
and not a proof.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...errors import ModelError
from ...model.uncertain_model import Parameters
from .building.builder import CHECKING, NotReplaced
from .expansion.linear_form import LinearForm
from .expansion.terms import Terms
from .rebuild import SAME_MODEL, Build, Rebuilder
from .selection.entries import DataEntry

MOST_BUILDS = 2_000  # for differences

_STEP = 1 / 16  # of an entry's value, where no deviation says how far it strays
_FEW_ENTRIES = 200
_RANDOM_CORNERS = 2  # each with its opposite


class Unrepeatable(ModelError):
    """The model cannot be built again with other data. The text says why."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.remedy = remedy


class Dependence:
    """The rows of a model that can be built again, as affine functions of its uncertain data.

    Attributes:
        rows: The best reading so far, in the order of a `LinearForm`.
        settled: Whether it is known to hold near the model's own data.
        proven: Whether a run with symbols showed that it holds everywhere.
        steps: How far each entry is moved to find that out.
        most_builds: How many it may take for differences.
    """

    def __init__(
        self,
        rebuilder: Rebuilder,
        first: LinearForm,
        entries: Sequence[DataEntry],
        parameters: Parameters,
        sampled: bool,
        report: Callable[[str], None],
    ) -> None:
        self.rows, self.settled, self.proven = first.rows, False, False
        self.steps, self.most_builds = _steps(parameters, sampled), MOST_BUILDS
        self._rebuilder, self._entries, self._report = rebuilder, entries, report
        own = self._own = np.nan_to_num(parameters.values)
        self._as_built = first.rows
        self._first = Build(own, first.rows)
        self._not_affine: ModelError | None = None
        self._by_differences = False
        self._repeated: Build | None = None  # at the model's own data, once that came out alike
        self._probed: Build | None = None  # the latest probe
        self._centre = own
        self._is_folded = any(entry.symbol is None for entry in entries)

    def prove(self) -> None:
        """Run the code with symbols, if the built model lacks some. It comes before `find`."""
        if self._is_folded and self._take_symbols():
            self.settled = self.proven = True  # no number was taken from a symbol

    def find(self) -> None:
        """Choose the reading that predicts a build near the model's own data."""
        if self.proven:
            return
        probe = self._probe(self._own, self.steps)
        if probe.surprised:
            self.require_repeatable()
        if probe.unmoved:
            raise Unrepeatable(
                f"sets {probe.unmoved} in a way that Hedgerow cannot follow",
                "Set it with initialize, set_value or fix",
            )
        if not self._is_folded and not self._predicts(self.rows, probe):
            self._take_symbols()
        if self._predicts(self.rows, probe):
            self.settled = True
            return
        self.require_repeatable()
        if probe.rows is not None and not self._not_affine:
            self._take_differences(self._own, self.steps)
            self.settled = self._predicts(self.rows, probe)

    def check(self, centre: Floats, lower: Floats, upper: Floats) -> None:
        """Test the reading at seeded points that take each entry to both its ends, or refuse."""
        self._centre = centre
        if (failed := self._first_failure(self._corners(lower, upper))) is None:
            return
        self.require_repeatable()
        varying = upper > lower
        if failed.rows is not None and not (self._not_affine and varying.all()):
            steps = np.where(upper - centre >= centre - lower, upper, lower) - centre
            same_line = np.array_equal(centre, self._own) and np.allclose(
                abs(steps), abs(self.steps)
            )
            if not (self._by_differences and same_line):
                self._take_differences(centre, np.where(varying, steps, self.steps))
                failed = self._first_failure(self._corners(lower, upper))
        if failed is not None:
            raise self._refusal(failed)

    def confirm(self, scenarios: Floats) -> None:
        """Test the reading at further points, a row each, or refuse."""
        if (failed := self._first_failure(scenarios)) is not None:
            self.require_repeatable()
            raise self._refusal(failed)

    def _predicts(self, rows: Terms, build: Build) -> bool:
        return not self._rebuilder.mismatch(rows, build)

    def _take_symbols(self) -> bool:
        """Read a build with symbols, if it works. Says whether it only did arithmetic on them."""
        try:
            rows, only_arithmetic = self._rebuilder.with_symbols()
        except ModelError as error:
            self._not_affine = error
            return False
        if rows is None or self._rebuilder.mismatch(rows, self._first, SAME_MODEL):
            return False
        self.rows = rows
        return only_arithmetic

    def _take_differences(self, centre: Floats, steps: Floats) -> None:
        build = self._built(centre, self._repeated)
        if build.rows is None:
            raise self._refusal(build)
        self._by_differences, self.proven = True, False
        rows = self._rebuilder.by_two_builds(build, steps) if np.count_nonzero(steps) > 3 else None
        if rows is not None and self._predicts(rows, self._probe(centre, steps)):
            self.rows = rows
            return
        if (count := np.count_nonzero(steps)) > self.most_builds:
            raise self._not_affine or ModelError(
                f"The code that builds the model needs its uncertain data as numbers, so it would "
                f"have to run once for each of {count:,} entries, and the limit is "
                f"{self.most_builds:,}. Name fewer entries, or do only arithmetic on them: no "
                "float(), value(), comparison or transformation."
            )

        def report(done: int, total: int) -> None:
            if done % max(total // 20, 25) == 0:
                self._report(f"building the model for each uncertain entry: {done:,} of {total:,}")

        self.rows = self._rebuilder.by_differences(build, steps, report)

    def _probe(self, centre: Floats, steps: Floats) -> Build:
        """A build in which no two entries move alike, so that their effects cannot cancel."""
        shares = np.random.default_rng(0).uniform(0.3, 1.0, len(steps))
        self._probed = self._built(centre + shares * steps, self._probed)
        return self._probed

    def _built(self, values: Floats, earlier: Build | None) -> Build:
        if earlier and np.array_equal(earlier.values, values):
            return replace(earlier, values=values)  # `_refusal` knows the centre by its identity
        return self._rebuilder.at(values)

    def _corners(self, lower: Floats, upper: Floats) -> Floats:
        """Points at which every pair of entries meets at all four combinations of its ends.

        All go up together, and down. The entries are also numbered, and each binary digit gives a
        point and its opposite: two entries differ in some digit. A proof needs only the first two.
        """
        shares = [np.ones(len(lower))]
        random = np.random.default_rng(1)
        if not self.proven:
            numbers = np.maximum(np.cumsum(upper > lower) - 1, 0)
            digits = int(numbers.max(initial=0)).bit_length()
            shares += [(numbers >> digit) & 1 for digit in range(digits)]
        if len(lower) <= _FEW_ENTRIES:
            shares += list(random.integers(2, size=(_RANDOM_CORNERS, len(lower))))
        corners = [np.where(up == side, upper, lower) for up in shares for side in (1, 0)]
        if len(shares) > 1:
            corners.append(random.uniform(lower, upper))
        return np.array(list({corner.tobytes(): corner for corner in corners}.values()))

    def _first_failure(self, points: Floats) -> Build | None:
        self._report(CHECKING)
        builds = map(self._rebuilder.at, points)
        return next((build for build in builds if not self._predicts(self.rows, build)), None)

    def require_repeatable(self) -> None:
        """Refuse code that builds another model from its own data the second time."""
        if self._repeated:
            return
        build = self._rebuilder.at(self._own)
        if isinstance(build.error, NotReplaced):
            raise build.error
        if build.error is not None:
            raise Unrepeatable(f"fails when it is run again. {build.fault}", "Fix that line")
        fault = self._rebuilder.mismatch(self._as_built, build, SAME_MODEL)
        if fault or build.surprised:
            raise Unrepeatable(
                "builds a different model each time, as it would from random numbers with no "
                f"seed. {fault or 'The uncertain data has other values'}",
                "Seed them within that code",
            )
        self._repeated = build

    def _refusal(self, failed: Build) -> ModelError:
        """Name an entry that spoils the reading, by bisection on how many are moved."""
        if isinstance(failed.error, NotReplaced):
            return failed.error
        if self._not_affine and failed.rows is not None:
            return self._not_affine
        start = self._own if failed.values is self._centre else self._centre
        good, bad = 0, len(moved := np.flatnonzero(failed.values != start))
        while bad - good > 1:
            middle, values = (good + bad) // 2, start.copy()
            values[moved[:middle]] = failed.values[moved[:middle]]
            if self._predicts(self.rows, build := self._rebuilder.at(values)):
                good = middle
            else:
                bad, failed = middle, build
        at = int(moved[bad - 1]) if bad else 0
        name = self._entries[at].name
        where = f"{name} is {failed.values[at]:.6g}" + " and other entries have moved" * (bad > 1)
        if failed.error is not None:
            fault = f"cannot be run where {where}. {failed.fault}"
            if getattr(failed.error, "deliberate", False):
                return Unrepeatable(fault, "Relax that test, or narrow problem.support")
            return ModelError(
                f"The code that builds the model {fault}. Uncertain data takes any value in its "
                "set, so it cannot be a count or an index. Leave it out, or narrow problem.support."
            )
        if failed.rows is None:
            return ModelError(
                f"{failed.fault} where {where}. Uncertain data may change a model's numbers, but "
                "not its rows and variables. Build them whatever its value, or leave it out."
            )
        row, _, part = self._rebuilder.mismatch(self.rows, failed).partition(" has another ")
        return ModelError(
            f"{row} is not affine in the uncertain {name}: its {part} is off the line where "
            f"{where}. A maximum, a rounding, a quotient or a threshold does that. Make the whole "
            "term data of its own, and declare that uncertain or leave it fixed."
        )


def _steps(parameters: Parameters, sampled: bool) -> Floats:
    """How far to move each entry before the set is known: within its support, where it can."""
    values = np.nan_to_num(parameters.values)
    unstated = np.where(values != 0, _STEP * np.abs(values), float(sampled))
    sizes = np.where(parameters.deviation > 0, parameters.deviation, unstated)
    above, below = parameters.upper - values, values - parameters.lower
    upwards = above >= np.minimum(sizes, below)
    return np.where(upwards, np.minimum(sizes, above), -np.minimum(sizes, below))
