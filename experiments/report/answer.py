"""The answer in plain words: the plan, what protection costs, and how often the plan fails."""

from hedgerow.framework import Objective, Result

from ..formatting import (
    VALUES_OF_INFORMATION,
    chance_levels,
    count,
    judged_by,
    listed,
    rounded,
    sample_figures,
    share,
    varies,
)
from .blocks import Block, Text, Tiles
from .saved import Run

_ROUND_OFF = 1e-9
_NO_PLAN = {
    "infeasible": "No plan meets every constraint.",
    "unbounded": "The model has no best plan: an objective can improve without end.",
}


def answer(run: Run) -> list[Block | None]:
    result = run.result
    if result.chosen is None:
        label = _NO_PLAN.get(result.status, "The run ended before it found a plan.")
        return [Text(result.message, "warning", label)]
    unproven = Text(result.message, "warning", "The search ended early, so better plans may exist.")
    return [
        None if result.status == "optimal" else unproven,
        _tiles(run),
        Text(result.view.summary, "lead", "What to do.") if result.view.summary else None,
        Text(_achievement(run), "lead", "What the plan achieves."),
        Text(_price(run), "lead", "What protection costs."),
        Text(_failures(run), "lead", "How often it fails."),
        _outcomes(run),
        _information(run),
    ]


def _tiles(run: Run) -> Tiles:
    result, first = run.result, run.result.objectives[0]
    tiles = [
        (rounded(_chosen(result, each)), ", ".join(filter(None, [each.name, each.unit])))
        for each in result.objectives[:3]
    ]
    price = result.metrics.get(f"price_of_robustness.{first.name}")
    if run.protected and price is not None:
        tiles.append((share(price), f"price of robustness, in {first.name}"))
    if result.evaluation:
        tiles.append(
            (share(result.evaluation.violation_rate), "violation rate, on the test samples")
        )
    return Tiles(tiles)


def _achievement(run: Run) -> str:
    result = run.result
    values = listed(
        [
            f"{_with_its_unit(_chosen(result, each), each)} in {each.name}"
            for each in result.objectives
        ]
    )
    case = "in the worst case that it guards against" if run.protected else "at the nominal values"
    sentences = [f"It comes to {values}, {case}."]
    if result.measures:
        sentences = [f"It comes to {values}.", judged_by(result.measures)]
        if others := [each.name for each in result.objectives if each.name not in result.measures]:
            sentences.append(f"For {listed(others)}, it is the worst case over the set.")
    if len(result.points) > 1:
        best = [
            each.name
            for each in result.objectives
            if _chosen(result, each) == result.metrics.get(f"ideal.{each.name}")
        ]
        how = f"the best in {listed(best)}" if best else "a compromise"
        sentences.append(f"It is {how} among {len(result.points):,} plans on the Pareto front.")
    return " ".join(sentences)


def _price(run: Run) -> str:
    if not run.protected:
        return "Nothing: this plan is not protected. It takes every parameter at its nominal value."
    metrics, objectives, sentences = run.result.metrics, run.result.objectives, []
    for each in objectives:
        nominal, ideal = (metrics.get(f"{kind}.{each.name}") for kind in ("nominal", "ideal"))
        if nominal is None or ideal is None:
            continue
        price = metrics.get(f"price_of_robustness.{each.name}")
        best = f"the {'lowest' if each.sense == 'min' else 'highest'} possible {each.name}"
        size = max(abs(point.objectives[each.name]) for point in run.result.points)
        if rounded(nominal) == rounded(ideal) or abs(ideal - nominal) <= _ROUND_OFF * size:
            sentences.append(f"leaves {best} at about {_with_its_unit(nominal, each)}.")
        else:
            sentences.append(
                f"{'raises' if ideal > nominal else 'lowers'} {best}"
                + ("" if price is None else f" by {share(abs(price))},")
                + f" from {rounded(nominal)} to {_with_its_unit(ideal, each)}."
            )
    if not sentences and any(each.endswith("regret") for each in run.result.measures.values()):
        return "A regret is already measured from hindsight, so it has no price of robustness."
    if not sentences:
        return "It is not known: the run has no unprotected plan to compare."
    if run.result.measures:
        return f"Against a world with no uncertainty, this measure {' It '.join(sentences)}"
    return f"Against the nominal plan, it {' It '.join(sentences)}"


def _failures(run: Run) -> str:
    evaluation, sentences = run.result.evaluation, []
    if evaluation:
        failed = round(evaluation.violation_rate * evaluation.samples)
        often = (
            f"{failed:,} of them ({share(evaluation.violation_rate)})" if failed else "none of them"
        )
        tried, bound = count(evaluation.samples, "test sample"), evaluation.violation_rate_upper
        sentences.append(f"The plan was tried on {tried}, and failed in {often}.")
        if run.result.independent:
            sentences.append(
                f"With 95% confidence, it fails at most {share(bound)} of the time on data like "
                "these."
            )
        sentences.append(_failing(run.result))
    else:
        sentences.append("This was not measured, since the run had no test samples.")
    for name, level in chance_levels(run.result.metrics).items():
        rate = run.result.metrics.get(f"chance_violation_rate.{name}")
        tested = "" if rate is None else f", and failed in {share(rate)} of the test samples"
        sentences.append(
            f"The chance constraint {name} may fail in {share(level)} of the samples{tested}."
        )
    if run.guarantee:
        risk, confidence = run.guarantee["risk"], run.guarantee["confidence"]
        sentences.append(
            f"The protection was sized to fail at most {100 * risk:g}% of the time, with "
            f"{100 * confidence:g}% confidence, if the future is drawn like the past."
        )
    return " ".join(sentences)


def _failing(result: Result) -> str:
    text = "To fail is to break any constraint, by however little"
    if result.has_recourse:
        text = "To fail is to have no recourse that meets every constraint"
    if not result.measures:
        return f"{text}, or to do worse than stated above."
    if len(result.measures) < len(result.objectives):
        return f"{text}, or to do worse than a worst case stated above."
    return f"{text}."


def _outcomes(run: Run) -> Text | None:
    metrics, sentences = run.result.metrics, []
    figures = sample_figures(metrics)
    for each in run.result.objectives:
        if varies(each.name, metrics):
            mean, tail, worst = (metrics[f"{kind}.{each.name}"] for kind in figures)
            sentences.append(
                f"In {each.name}, it averages {_with_its_unit(mean, each)}. Its "
                f"{figures['test_tail']} averages {rounded(tail)}, and its worst "
                f"is {rounded(worst)}."
            )
    if sentences and (rate := metrics.get("no_recourse_rate")):
        sentences.append(f"That leaves out the {share(rate)} of samples that have no recourse.")
    return Text(" ".join(sentences), "lead", "On the test samples.") if sentences else None


def _information(run: Run) -> Text | None:
    first, metrics = run.result.objectives[0], run.result.metrics
    values = [
        f"that of {label} is {_with_its_unit(metrics[key], first)}"
        for kind, label in VALUES_OF_INFORMATION.items()
        if (key := f"value_of_{kind}.{first.name}") in metrics
    ]
    text = f"In mean {first.name}, {listed(values).replace('that', 'the value', 1)}."
    return Text(text, "lead", "What information is worth.") if values else None


def _chosen(result: Result, objective: Objective) -> float:
    return result.points[result.chosen or 0].objectives[objective.name]


def _with_its_unit(value: float, objective: Objective) -> str:
    return f"{rounded(value)} {objective.unit}".strip()
