"""Upper bounds, from putting prices on the constraints that make the problem hard.

For any shadow prices of stock, and any multipliers of the edges outside the forest that are not
negative, the most that the Lagrangian can reach is a true bound. So a poor search for them can
cost tightness, but never truth.

Without edges `shadow` finds the best ones exactly. With edges they are found by a proximal bundle
method that keeps one mixture of past responses for each tree.
"""

import math

from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.bounds.forest import Forest, maximise
from qcasm.planning.bounds.shadow import price_stock, respond
from qcasm.planning.model.variables import (
    Model,
    Record,
    Records,
    piece_at,
    slack_at,
    use_at,
    value_at,
)

# A round that promises less than this share of the way to the goal ends the descent.
_HOPELESS = 0.01


@inner
def evaluate(model: Model, forest: Forest, duals: Records) -> float:
    """The bound at the present multipliers. Sets each dual's `x` to the best response."""
    variables, pieces, edges = model.variables, model.pieces, model.edges
    bound = _stock_value(model, duals)
    if len(edges) == 0:
        for index in range(len(duals)):
            dual = duals[index]
            dual.x, value, use, _ = respond(variables[index], pieces, dual.shadow)
            bound += value - dual.shadow * use
        return bound
    for dual in duals:
        dual.tilt = 0.0
    for index in range(len(edges)):
        edge, multiplier = edges[index], forest.tolls[index].multiplier
        duals[edge.above].tilt += multiplier
        duals[edge.below].tilt -= multiplier * edge.ratio
        noise = tolerances.ROUNDING * variables[edge.above].price_scale
        bound += multiplier * (noise - edge.by)
    return bound + maximise(model, forest, duals)


@inner
def _stock_value(model: Model, duals: Records) -> float:
    """The most that the stock used can be worth at the shadow prices, with room for rounding."""
    variables, pieces = model.variables, model.pieces
    total = least = most = 0.0
    for index in range(len(duals)):
        variable, shadow = variables[index], duals[index].shadow
        if variable.opens:
            least = most = 0.0
        # What the ranges imply stands in for a missing limit, so that any sign is allowed.
        least += use_at(pieces[variable.end_piece - 1], variable.highest)
        most += use_at(pieces[variable.first_piece], variable.lowest)
        least, most = max(least, variable.least), min(most, variable.most)
        multiplier = shadow - (0.0 if variable.closes else duals[index + 1].shadow)
        total += multiplier * (most if multiplier > 0.0 else least)
        total += tolerances.ROUNDING * abs(shadow) * variable.use_scale
    return total


@inner
def keep_as_best(forest: Forest, duals: Records) -> None:
    for dual in duals:
        dual.best_shadow = dual.shadow
    for toll in forest.tolls:
        toll.best_multiplier = toll.multiplier


@inner
def descend(
    model: Model, forest: Forest, duals: Records, bound: float, goal: float, rounds: int
) -> float:
    """Lower `bound`, just evaluated, until it reaches `goal` or seems unable to."""
    _start_mixture(model, duals)
    stride = 1.0
    for _ in range(rounds):
        if bound <= goal:
            break
        price_stock(model, duals, stride)
        _price_edges(model, forest, duals, stride)
        trial = evaluate(model, forest, duals)
        promised = bound - trial + _mix(model, forest, duals, stride)
        if trial < bound:
            keep_as_best(forest, duals)
        stride *= 2.0 if bound - trial > 0.5 * promised else 1.0 if trial < bound else 0.8
        bound = min(bound, trial)
        if promised < _HOPELESS * min(bound - goal, 0.01 * abs(bound)):
            break
    return bound


@inner
def _start_mixture(model: Model, duals: Records) -> None:
    for index in range(len(duals)):
        dual = duals[index]
        piece = model.pieces[piece_at(model.variables[index], model.pieces, dual.x)]
        dual.mean_x, dual.mean_use = dual.x, use_at(piece, dual.x)
        dual.mean_value = value_at(piece, dual.x)


@inner
def _edge_give(variables: Records, edge: Record, stride: float) -> float:
    """How far an edge's multiplier moves for each unit of money by which the edge is broken."""
    above, below = variables[edge.above], variables[edge.below]
    return 2.0 * stride / (1.0 / above.sensitivity + edge.ratio**2 / below.sensitivity)


@inner
def _price_edges(model: Model, forest: Forest, duals: Records, stride: float) -> None:
    for index in range(len(model.edges)):
        edge, toll = model.edges[index], forest.tolls[index]
        if not toll.in_forest:
            slack = duals[edge.above].mean_x - edge.ratio * duals[edge.below].mean_x - edge.by
            give = _edge_give(model.variables, edge, stride)
            toll.multiplier = max(toll.best_multiplier - give * slack, 0.0)


@inner
def _mix(model: Model, forest: Forest, duals: Records, stride: float) -> float:
    """Stir each tree's new response into its mixture. Returns how much better the responses are.

    A response's share is its advantage, over the rate at which the multipliers would turn against
    it as the share grows.
    """
    variables, pieces, order = model.variables, model.pieces, forest.order
    for dual in duals:
        dual.give = dual.drift = dual.change = dual.resistance = 0.0
    for index in range(len(duals)):
        end = duals[duals[index].stretch]
        free = math.isnan(end.pinned)
        end.give += math.inf if free else variables[index].sensitivity / stride
    _resist_by_edges(model, forest, duals, stride)
    total, start = 0.0, 0
    while start < len(order):
        root, stop = order[start], start + 1
        while stop < len(order) and forest.branches[order[stop]].root == root:
            stop += 1
        tree, start = order[start:stop], stop
        if variables[root].is_order:
            continue
        advantage, resistance = 0.0, duals[root].resistance
        for index in tree:
            dual, end = duals[index], duals[duals[index].stretch]
            piece = pieces[piece_at(variables[index], pieces, dual.x)]
            dual.value, dual.use = value_at(piece, dual.x), use_at(piece, dual.x)
            more = dual.use - dual.mean_use
            gain = dual.value - dual.mean_value - dual.shadow * more
            gain += dual.tilt * (dual.x - dual.mean_x)
            total += gain
            advantage += gain - end.drift * more
            resistance += more * (2.0 * end.change + more) / end.give
            end.change += more
        share = 0.0 if advantage <= 0.0 else advantage / max(resistance, advantage)
        for index in tree:
            dual, end = duals[index], duals[duals[index].stretch]
            end.drift += share * end.change / end.give
            end.change = 0.0
            dual.mean_x += share * (dual.x - dual.mean_x)
            dual.mean_use += share * (dual.use - dual.mean_use)
            dual.mean_value += share * (dual.value - dual.mean_value)
    return total


@inner
def _resist_by_edges(model: Model, forest: Forest, duals: Records, stride: float) -> None:
    for index in range(len(model.edges)):
        edge, toll = model.edges[index], forest.tolls[index]
        above, below = duals[edge.above], duals[edge.below]
        slack = slack_at(edge, duals)
        if not toll.in_forest and (toll.multiplier > 0.0 or slack < 0.0):
            change = slack - (above.mean_x - edge.ratio * below.mean_x - edge.by)
            root = duals[forest.branches[edge.above].root]
            root.resistance += _edge_give(model.variables, edge, stride) * change * change
