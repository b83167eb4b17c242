"""Drawing a problem's samples and test samples, and splitting them for cross-validation."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Indices
from ..errors import ModelError, OptionError
from ..io.pyomo.compile import built
from ..io.pyomo.names import as_list
from ..io.pyomo.problem import Problem, Samples
from ..io.pyomo.selection.parameters import read_parameters
from ..model.uncertain_model import Parameters
from ..options import check_number
from .history import read_history
from .observations import sample_values
from .probabilities import probabilities_of_tests, read_probabilities
from .sample_format import SampleFormat
from .samplers import draw_table, sampler_name

MOST_DRAWS = 10_000_000


def draw_samples(problem: Problem, *, forecast: bool = False) -> Problem:
    """The problem with the samples that its `draws`, `test_draws` and `folds` ask for.

    `solve`, `roll` and `backtest` call this first. Call it yourself to look at the samples. The
    problem that is returned has tables in place of those options, and a note on their origin.

    The samples come from `numpy.random.default_rng([1, seed])`, and the test samples from
    `default_rng([2, 0])`, whatever the seed.

    Args:
        problem: It is not changed.
        forecast: Whether a forecast will be fitted to the samples.

    Raises:
        HedgerowError: If the options contradict each other, or the table is too short.
    """
    _check_options(problem, forecast)
    if not (problem.draws or problem.test_draws or problem.folds):
        return problem
    problem = built(problem)
    parameters = read_parameters(problem, problem._origin)[0]
    if not parameters.names:
        raise ModelError(
            "There are samples to draw, but nothing is uncertain. List the data in uncertain."
        )
    drawing = _Drawing(problem, parameters)
    if problem.folds:
        drawing.split()
    elif problem.sampler is not None:
        drawing.from_sampler()
    else:
        drawing.from_tables()
    return drawing.finished()


@dataclass(frozen=True)
class _Observations:
    """A table to draw from.

    Attributes:
        called: What notes and errors call it.
        dated: Whether it is in order of date, so that only consecutive observations are drawn.
        probabilities: Those of its observations, where it states a distribution.
    """

    table: pd.DataFrame
    called: str
    dated: bool = False
    probabilities: Floats | None = None

    def __len__(self) -> int:
        return len(self.table)

    def at(self, positions: Indices) -> "_Observations":
        return replace(self, table=self.table.iloc[positions].reset_index(drop=True))

    def without(self, positions: Indices) -> "_Observations":
        return self.at(np.setdiff1d(np.arange(len(self)), positions))

    def choose(self, rng: np.random.Generator, count: int, option: str) -> Indices:
        """Without probabilities, they are distinct and in order, so that a trend still shows."""
        if self.probabilities is not None:
            return rng.choice(len(self), size=count, p=self.probabilities)
        if count > len(self):
            raise OptionError(
                f"problem.{option} is {count:,}, but there are only {len(self):,} observations to "
                f"draw from in {self.called}. Draw fewer, or give problem.sampler."
            )
        if self.dated:
            return np.arange(count) + rng.integers(len(self) - count + 1)
        return np.sort(rng.permutation(len(self))[:count])

    def manner(self) -> str:
        if self.probabilities is not None:
            return f"{self.called}, independently and by its probabilities"
        return f"{self.called}, " + (
            "as consecutive dates" if self.dated else "without replacement"
        )


class _Drawing:
    """Replaces a problem's samples and test samples, and notes where they came from."""

    def __init__(self, problem: Problem, parameters: Parameters) -> None:
        self._problem, self._parameters = problem, parameters
        # Which columns are needed is known only once the model has been read.
        self._optional = replace(parameters, deviation=np.ones(len(parameters.names)))
        self._form = SampleFormat.of(problem)
        self._seed = problem.seed or 0
        self._rng = np.random.default_rng([1, self._seed])
        self._test_rng = np.random.default_rng([2, 0])
        self._samples: pd.DataFrame | None = None
        self._test_samples: pd.DataFrame | None = None
        self._notes: list[str] = []

    def from_sampler(self) -> None:
        problem, source = self._problem, sampler_name(self._problem.sampler)
        if problem.draws:
            self._samples = draw_table(problem.sampler, self._parameters, self._rng, problem.draws)
            self._note_samples(source)
        if count := problem.test_draws:
            self._test_samples = draw_table(
                problem.sampler, self._parameters, self._test_rng, count
            )
            self._note_test_samples(source)

    def from_tables(self) -> None:
        problem = self._problem
        if problem.test_draws and problem.test_samples is not None:
            self._draw_test_samples(self._read_test_samples(problem.test_samples))
            if not problem.draws:
                return
        pool = self._read_samples()
        if problem.test_draws and problem.test_samples is None:
            pool = self._hold_out(pool, problem.test_draws)
        if problem.draws:
            self._samples = pool.at(pool.choose(self._rng, problem.draws, "draws")).table
            self._note_samples(pool.manner())

    def split(self) -> None:
        """K-fold cross-validation: one fold tests the plan that is made from the others."""
        problem = self._problem
        assert problem.folds is not None and problem.fold is not None
        if not problem.draws:
            whole = self._read_samples()
        else:
            if problem.sampler is None:
                self.from_tables()
            else:
                self.from_sampler()
            assert self._samples is not None
            whole = _Observations(self._samples, "those draws", dated=bool(problem.date))
        if problem.folds > len(whole):
            raise OptionError(
                f"problem.folds is {problem.folds:,}, but there are only {len(whole):,} "
                f"observations in {whole.called}. Give fewer folds."
            )
        order = np.arange(len(whole)) if whole.dated else self._rng.permutation(len(whole))
        held = np.sort(np.array_split(order, problem.folds)[problem.fold])
        self._samples, self._test_samples = whole.without(held).table, whole.at(held).table
        manner = "by date" if whole.dated else f"at random with seed {self._seed}"
        self._notes.append(
            f"The {len(whole):,} observations in {whole.called} were split {manner} into "
            f"{problem.folds} folds. The test samples are the {len(held):,} in fold "
            f"{problem.fold}, and the samples are the others."
        )
        if problem.test_samples is not None:
            self._notes.append("Cross-validation does not use the test samples that were given.")

    def finished(self) -> Problem:
        problem, samples, test_samples = self._problem, self._samples, self._test_samples
        if samples is not None and not self._form.is_plain:
            problem = self._in_the_models_names(samples)
        probability = problem.probability
        if probability and samples is not None and probability not in samples.columns:
            if test_samples is None and problem.test_samples is not None:  # these may have it
                samples = samples.assign(**{probability: 1 / len(samples)})
            else:
                probability = None
        if test_samples is not None:  # only the samples have a date and covariates
            known = [problem.date, *as_list(problem.covariates)]
            test_samples = test_samples.drop(columns=known, errors="ignore")
        return replace(
            problem,
            samples=problem.samples if samples is None else samples,
            test_samples=problem.test_samples if test_samples is None else test_samples,
            probability=probability,
            notes=[*problem.notes, *self._notes],
            sampler=None,
            draws=None,
            test_draws=None,
            seed=None,
            folds=None,
            fold=None,
        )

    def _in_the_models_names(self, samples: pd.DataFrame) -> Problem:
        """The problem without `period` and `columns`, which do not apply to drawn samples."""
        problem = self._problem
        if self._test_samples is None and problem.test_samples is not None:
            given = self._read_test_samples(problem.test_samples)
            table = given.table
            if problem.probability and given.probabilities is not None:
                table = table.assign(**{problem.probability: given.probabilities})
            problem = replace(problem, test_samples=table)
        if problem.period is not None and problem.date not in samples.columns:  # from a sampler
            problem = replace(problem, date=None, covariates=())
        return replace(problem, **asdict(SampleFormat(date=problem.date)))

    def _hold_out(self, pool: _Observations, count: int) -> _Observations:
        """Take the test samples first, so that no seed changes them, and return what is left."""
        if pool.probabilities is not None:  # a distribution is not used up
            self._draw_test_samples(pool)
            return pool
        needed = count + (self._problem.draws or 1)
        if needed > len(pool):
            raise OptionError(
                f"The samples and the {count:,} test samples must not overlap, so they need "
                f"{needed:,} observations, and there are {len(pool):,} in {pool.called}. Lower "
                "problem.draws or problem.test_draws."
            )
        if pool.dated:
            held: Indices = np.arange(len(pool) - count, len(pool))
            self._test_samples = pool.at(held).table
            self._notes.append(f"The test samples are the latest {count:,} in {pool.called}.")
        else:
            held = self._draw_test_samples(pool)
        rest = replace(pool.without(held), called=f"the rest of {pool.called}")
        self._samples = rest.table
        if not self._problem.draws:
            self._notes.append(f"The samples are the {len(rest):,} observations in {rest.called}.")
        return rest

    def _draw_test_samples(self, pool: _Observations) -> Indices:
        assert self._problem.test_draws
        positions = pool.choose(self._test_rng, self._problem.test_draws, "test_draws")
        self._test_samples = pool.at(positions).table
        self._note_test_samples(pool.manner())
        return positions

    def _read_samples(self) -> _Observations:
        problem = self._problem
        assert problem.samples is not None
        called = _called(problem.samples, "the given samples")
        if not problem.date:
            table = self._table(problem.samples, "samples")
            probabilities = read_probabilities(problem, self._optional)
            return _Observations(table, called, probabilities=probabilities)
        history = read_history(problem, self._optional)
        covariates = pd.DataFrame(history.covariates, columns=as_list(problem.covariates))
        table = pd.concat([self._named(history.values), covariates], axis=1)
        table[problem.date] = history.dates
        return _Observations(table, called, dated=True)

    def _read_test_samples(self, source: Samples) -> _Observations:
        options, column = self._problem.read_options, self._problem.probability
        return _Observations(
            self._table(source, "test samples"),
            _called(source, "the given test samples"),
            probabilities=probabilities_of_tests(
                source, self._optional, options, column, self._form
            ),
        )

    def _table(self, source: Samples, label: str) -> pd.DataFrame:
        values = sample_values(
            source,
            self._optional,
            label,
            self._problem.read_options,
            optional=self._optional.deviation > 0,
            probability=self._problem.probability,
            form=self._form,
        )
        return self._named(values)

    def _named(self, values: Floats) -> pd.DataFrame:
        """The columns that the table has."""
        return pd.DataFrame(values, columns=list(self._parameters.names)).dropna(axis=1, how="all")

    def _note_samples(self, source: str) -> None:
        self._notes.append(
            f"The {self._problem.draws:,} samples were drawn with seed {self._seed} from {source}."
        )

    def _note_test_samples(self, source: str) -> None:
        self._notes.append(
            f"The {self._problem.test_draws:,} test samples were drawn from {source}. They are "
            "the same for every seed."
        )


def _called(source: Samples, otherwise: str) -> str:
    return otherwise if isinstance(source, pd.DataFrame | np.ndarray) else str(source)


def _check_options(problem: Problem, forecast: bool) -> None:
    check_number("problem.draws", problem.draws, 1, MOST_DRAWS, whole=True)
    check_number("problem.test_draws", problem.test_draws, 1, MOST_DRAWS, whole=True)
    check_number("problem.seed", problem.seed, whole=True)
    _check_folds(problem)
    shuffles = problem.folds and not problem.date
    if problem.seed is not None and not (problem.draws or shuffles):
        raise OptionError(
            "problem.seed has no effect, because no samples are drawn. Give problem.draws. To set "
            "a variable called seed in the model's code, give problem.params.seed."
        )
    if problem.sampler is None:
        holds_out = problem.test_draws and problem.test_samples is None
        reads_table = problem.draws or problem.folds or holds_out
    else:
        reads_table = problem.folds and not problem.draws
        is_idle = not problem.test_draws and problem.deviation is None
        if not problem.has_samples and (is_idle or problem.folds):
            raise OptionError(
                "problem.sampler is given, but not how many samples to draw. Give problem.draws."
            )
    if reads_table and problem.samples is None:
        raise OptionError(
            "There is nothing to draw samples from. Give problem.sampler or problem.samples."
        )
    if forecast and (reads_table or problem.folds):
        raise OptionError(
            "A forecast needs the whole history in its order, so samples cannot be drawn from it. "
            "Leave out problem.draws, problem.test_draws and problem.folds. To test a forecast, "
            "give backtest.enabled=true."
        )


def _check_folds(problem: Problem) -> None:
    check_number("problem.folds", problem.folds, 2, whole=True)
    if problem.folds is None:
        if problem.fold is not None:
            raise OptionError("problem.fold needs the number of folds. Give problem.folds.")
        return
    if problem.fold is None:
        raise OptionError(
            f"problem.folds is {problem.folds}, but no fold is chosen. Give problem.fold, from 0 "
            f"to {problem.folds - 1}. On the command line, -m runs every fold."
        )
    check_number("problem.fold", problem.fold, 0, problem.folds - 1, whole=True)
    if problem.test_draws:
        raise OptionError(
            "In cross-validation, the test samples are one of the folds. Leave out "
            "problem.test_draws or problem.folds."
        )
    if problem.probability and not problem.draws:
        raise OptionError(
            "A table with probabilities states a distribution, and a part of it is another one. "
            "To cross-validate on samples from it, give problem.draws too."
        )
