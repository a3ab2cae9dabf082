"""Experiments in sentences, for the terminal, the pages and the warnings."""

from collections.abc import Iterator
from typing import Any

from pricecycle.common.text import counted
from pricecycle.experiments.analysis import counted_weeks
from pricecycle.experiments.verdicts import FEWEST_WEEKS, Verdict
from pricecycle.records.experiments import BLOCK_WEEKS, Design, Terms
from pricecycle.store.experiments import Experiment

SELDOM_CHARGED = 0.7
"""Deals that no plan knew of come on top, so a shop that follows its plans stays well below 1."""

Document = dict[str, Any]


def about_result(experiment: Experiment, result: Document) -> Iterator[str]:
    if not experiment.has_control:
        yield "It has no control group, so it measures no gain. Each run learns from its steps."
    elif not result["weeks_used"]:
        yield _too_early(experiment, result)
    else:
        for name, arm in result["arms"].items():
            yield from _about_arm(experiment, result, name, arm)
    yield from _about_steps(experiment, result["steps"] or {})
    for name, arm in (*result["arms"].items(), ("control", result["control"])):
        if arm["charged"] is not None:
            yield _about_conduct(name, arm)
    if overridden := result["control"]["overridden"]:
        yield f"People overrode {counted(overridden, 'control price')}. Those count as control."


def about_loss(experiment: Experiment, result: Document) -> str:
    name, arm = next(
        (n, own) for n, own in result["arms"].items() if own["verdict"] == Verdict.LOSS
    )
    text = (
        f'The experiment "{experiment.name}" shows a clear loss: {experiment.objective} in the arm '
        f'"{name}" is {_against_control(arm[experiment.objective])}.'
    )
    if experiment.stopped_at:
        return f"{text} {experiment.stopped_by} has stopped it."
    return f"{text} No run approves itself until someone has looked into it, and stopped it."


def _too_early(experiment: Experiment, result: Document) -> str:
    if result["status"] != "running":
        return "There is not enough to say: none of its weeks with sales count."
    counting = counted_weeks(experiment).nonzero()[0]
    return (
        f"It is too early to say. The first weeks after a change do not count, so figures come "
        f"with the sales of the week of {experiment.week(int(counting[0]))}, and a verdict no "
        f"sooner than {experiment.week(int(counting[:FEWEST_WEEKS][-1]))}."
    )


def _about_arm(experiment: Experiment, result: Document, name: str, arm: Document) -> Iterator[str]:
    figures, weeks = arm[experiment.objective], counted(result["weeks_used"], "week")
    if figures["amount"] is None:
        yield f'There is not enough to say about "{name}": too few cells can be compared so far.'
        return
    yield f'Over {weeks}, {experiment.objective} in "{name}" is {_against_control(figures)}.'
    if figures["promised"] is not None:
        yield f"The approved runs had promised {figures['promised']:+.1%}."
    if experiment.explore:
        yield "That is the effect of the plan and of the steps together."
    later = " yet" if result["status"] == "running" else ""
    if arm["verdict"] != Verdict.UNDECIDED:
        yield f"That is a clear {arm['verdict']}, since the week of {arm['decided_after']}."
    elif figures["amount_low"] * figures["amount_high"] > 0:
        yield (
            f"That is not enough{later} for a verdict, which needs more than the interval does, "
            "so that it holds for someone who looks every week."
        )
    else:
        yield f"That is not enough{later} to tell a gain from a loss."


def _about_steps(experiment: Experiment, steps: Document) -> Iterator[str]:
    found = [
        f"{name} {own['change']:+.1%} ({own['low']:+.1%} to {own['high']:+.1%})"
        for name, own in steps.items()
        if own["change"] is not None
    ]
    if found:
        yield (
            f"Groups that stepped up by {100 * (experiment.explore or 0):g}%, against those that "
            f"stepped down, with 95% intervals: {', '.join(found)}."
        )


def _against_control(figures: Document) -> str:
    if figures["change"] is None:
        ends = f"{figures['amount_low']:+,.2f} to {figures['amount_high']:+,.2f}"
        return f"{figures['amount']:+,.2f} against control (95% interval {ends})"
    return (
        f"{figures['change']:+.1%} against control, or {figures['amount']:+,.2f} "
        f"(95% interval {figures['low']:+.1%} to {figures['high']:+.1%})"
    )


def _about_conduct(name: str, arm: Document) -> str:
    if not arm["approved"]:
        return f'No run was approved for the weeks of "{name}", so no price of it was planned.'
    text = f'In "{name}", {arm["charged"]:.0%} of the prices charged were the approved ones.'
    seldom = " The result is that of what the shops did, and not of the plan."
    return text + seldom * (arm["charged"] < SELDOM_CHARGED)


def about_outlook(terms: Terms, outlook: Document) -> Iterator[str]:
    weeks = f"{counted(terms.weeks, 'week')} from {terms.first_week}"
    yield f"{counted(outlook['cells'], 'cell')}, with {outlook['series']:,} series, for {weeks}."
    if terms.design == Design.BLOCKS:
        yield (
            "Those are too few to compare, so each takes turns: it keeps its regular prices for "
            f"{BLOCK_WEEKS} weeks of every {2 * BLOCK_WEEKS}, in an order that chance sets."
        )
    elif terms.control:
        yield (
            f"Control keeps its regular prices in {outlook['control_cells']:,} of them, which have "
            f"{outlook['control_share']:.0%} of the revenue."
        )
    if terms.explore:
        yield (
            f"{outlook['explored_series']:,} series get lasting steps of up to "
            f"{100 * terms.explore:g}%, which are expected to cost about "
            f"{outlook['explore_cost']:,.2f}."
        )
    if terms.control:
        yield from _about_power(terms, outlook)
    else:
        yield "With no control group it detects no gain. It only teaches the runs."


def _about_power(terms: Terms, outlook: Document) -> Iterator[str]:
    gain, promised = outlook["detectable_gain"], outlook["promised_gain"]
    if gain is None:
        yield "The earlier sales are too few to say how small a gain it could detect."
    else:
        yield (
            f"In {counted(terms.weeks, 'week')} it would detect a gain or loss of {gain:.1%} in "
            f"{terms.objective}, four times in five."
        )
    if promised is None:
        yield (
            f"Control is expected to cost {outlook['cost_per_percent']:,.2f} for each 1% that the "
            "plan gains. No run has promised a gain yet."
        )
        return
    yield (
        f"The latest run promises {promised:+.1%}. If that is true, control is expected to cost "
        f"{outlook['control_cost']:,.2f}."
    )
    if gain is not None and gain > abs(promised):
        yield "A gain that small will probably stay undecided. More control cells or weeks help."
