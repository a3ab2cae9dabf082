"""The lasting gain of one plan with default rules, in simulated chains."""

import numpy as np

from benchmarks.chains import chain_parser, chosen
from benchmarks.proposals import Score, propose, propose_from_files, score
from pricecycle.simulation.chain import Chain

TARGETS = {
    "neither": 0.85,
    "switching": 0.6,
    "stockpiling": 0.75,
    "near-best": 0.45,
    "margins-30": 0.75,
    "logit": 0.45,
}


def main() -> None:
    parser = chain_parser("gain", __doc__)
    parser.add_argument("--files", action="store_true", help="import tables and run whole cycles")
    parser.add_argument("--each", action="store_true", help="also a row for each seed")
    arguments = parser.parse_args()
    plan = propose_from_files if arguments.files else propose
    print(
        "| market | attainable | at any level | true, last week | share (range) | of any level "
        "| target | promised | true, whole plan | worst miss | 80% interval held it |"
    )
    print("|---|" + "---:|" * 10)
    held = []
    for name, settings in chosen(arguments):
        scores = []
        for seed in arguments.seeds:
            chain = Chain(settings, seed)
            scores.append(score(chain, plan(chain, arguments.rules)))
            if arguments.each:
                print(row(f"seed {seed}", scores[-1:], TARGETS[name]), flush=True)
        print(row(name, scores, TARGETS[name]), flush=True)
        held += [each.held for each in scores]
    print(f"\nThe 80% interval held the truth in {sum(held)} of {len(held)} runs.")


def row(name: str, scores: list[Score], target: float) -> str:
    def each(field: str) -> np.ndarray:
        return np.array([getattr(one, field) for one in scores])

    true, attainable, free = map(each, ("true", "attainable", "attainable_at_any_level"))
    shares, miss = true / attainable, each("promised") - each("true_over_plan")
    return (
        f"| {name} | {attainable.mean():+.1%} | {free.mean():+.1%} | {true.mean():+.1%} "
        f"| {true.sum() / attainable.sum():.0%} ({shares.min():.0%} to {shares.max():.0%}) "
        f"| {true.sum() / free.sum():.0%} | {target:.0%} | {each('promised').mean():+.1%} "
        f"| {each('true_over_plan').mean():+.1%} | {100 * miss[np.abs(miss).argmax()]:+.1f} "
        f"| {each('held').sum()} of {len(scores)} |"
    )


if __name__ == "__main__":
    main()
