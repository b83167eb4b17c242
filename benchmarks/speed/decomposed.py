"""Two-stage programs under `method=auto`, beside HiGHS alone on the extensive form.

Hedgerow is timed from the Pyomo model on, and HiGHS from its matrices on. The SMPS programs are
public, and HEDGEROW_REFERENCE_DIR must hold them. The other models are synthetic.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ..common import reference_file
from .bench import Bench, Case
from .fronts import shortfalls
from .report import Row, Target, Usage

_GAP = 1e-4  # the default of Hedgerow and of HiGHS alike
_FASTER = Target(5)
_PATIENCE, _LEAST_SECONDS = 12, 60  # HiGHS is stopped at this many times Hedgerow's time
# On these, the aim is at most 1.5 times the time of HiGHS, plus a second.
_SMALL = {
    "lands2": None,
    "assets-small": None,
    "fxm2-16": None,
    "dcap233-200": None,
    "gbd": 1000,
    "20term": 100,
    "storm": 100,
}
_GREEN = {"depots": 8, "towns": 25, "samples": 300, "front": True}


def _hedgerow(bench: Bench, task: dict[str, Any]) -> tuple[Any, list[str], list[str]]:
    """Its answer, with notes and errors."""
    _, found = bench.contender("hedgerow_program", task)
    points = "; ".join(", ".join(f"{value:.8g}" for value in point) for point in found["points"])
    errors = [] if found["status"] == "optimal" else [f"The result is {found['status']}."]
    return found, [f"method={found['method']} found {points}."], errors


def _compared(
    bench: Bench, work: str, task: dict[str, Any], target: Target | None
) -> Iterator[Row]:
    found, notes, errors = _hedgerow(bench, task)
    ours = Usage(**found["usage"])
    if errors or not bench.with_peers:
        yield Row(work, ours, notes=notes, errors=errors)
        return
    seconds = max(_PATIENCE * found["usage"]["cpu"], _LEAST_SECONDS)
    terms = {"gap": _GAP, "time_limit": seconds} | {
        key: found[key] for key in ("payoff_table", "grid")
    }
    _, theirs = bench.contender("plain_program", task | terms)
    answers = theirs["answers"]
    worse = shortfalls(found["points"], answers)
    errors = [
        f"Hedgerow is {share:.3%} worse in {name}." for name, share in worse.items() if share > _GAP
    ]
    for answer in answers:
        if answer["timed_out"]:
            notes.append(
                f"HiGHS was stopped in its solve number {len(answers)}, at {answer['values']}."
            )
        elif worse.get(answer["name"], 0.0) < -_GAP and len(answer["weights"]) == 1:
            errors.append(f"Hedgerow's value is below the optimum, {answer['values']}.")
    notes += [f"Hedgerow's excess is at most {max(worse.values()):.1e}."] if worse else []
    beside = "an ε-constraint loop" if task.get("front") else "HiGHS"
    yield Row(
        work,
        ours,
        f"{beside} on the extensive form",
        Usage(**theirs["usage"]),
        target,
        notes,
        errors,
    )


def _public(bench: Bench, programs: dict[str, int | None], target: Target | None) -> Iterator[Row]:
    for name, samples in programs.items():
        if file := reference_file(f"cases/smps/{name}.cor"):
            work = f"{name}, {samples:,} samples" if samples else name
            yield from _compared(bench, work, {"file": str(file), "samples": samples}, target)


def _expansion(bench: Bench, samples: int = 5, hours: int = 8760) -> Iterator[Row]:
    work = f"expansion, {samples} scenarios of {hours:,} hours"
    return _compared(bench, work, {"hours": hours, "samples": samples}, _FASTER)


def _green(bench: Bench, **size: int) -> Iterator[Row]:
    task = _GREEN | size
    return _compared(bench, f"the green depots' front, {task['samples']} samples", task, _FASTER)


def _long_front(bench: Bench) -> Iterator[Row]:
    found, notes, errors = _hedgerow(bench, {"hours": 8760, "samples": 20, "front": True})
    work = "expansion's front, 20 scenarios of 8,760 hours"
    yield Row(work, Usage(**found["usage"]), notes=notes, errors=errors)


def _two_threads(bench: Bench) -> Iterator[Row]:
    """The least cost alone, which is the first solve of the front."""
    task = {"hours": 8760, "samples": 20}
    (one, _, _), (two, notes, errors) = (_hedgerow(bench, task | {"threads": n}) for n in (1, 2))
    errors += [] if one["points"] == two["points"] else ["One thread gives another result."]
    work = "expansion's least cost on two threads, 20 scenarios of 8,760 hours"
    yield Row(work, Usage(**two["usage"]), "one thread", Usage(**one["usage"]), None, notes, errors)


CASES = (
    Case("expansion-front", _long_front),
    Case("smps-20term", partial(_public, programs={"20term": 1000}, target=_FASTER)),
    Case("smps-storm", partial(_public, programs={"storm": 1000}, target=_FASTER)),
    Case(
        "smps-sslp",
        partial(_public, programs=dict.fromkeys(["sslp-5-25-50", "sslp-10-50-50"]), target=_FASTER),
    ),
    Case("expansion-cost", _expansion),
    Case("expansion-threads", _two_threads, alone=True),
    Case("green", _green),
    Case("smps-small", partial(_public, programs=_SMALL, target=None)),
    Case("few_hours", partial(_expansion, samples=3, hours=48), extra=True),
    Case("few_green", partial(_green, depots=3, towns=5, samples=10), extra=True),
)
