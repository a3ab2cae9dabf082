"""The shadow prices of stock that give the lowest bound, when edges are left aside.

At a shadow price s each variable maximises value - s * use alone. One price serves a stretch of
weeks until a stock limit binds. So price a whole stretch, pin its most broken limit, and price the
two parts again. Where total use jumps past its target, some variable is torn between two pieces,
and the relaxed plan is a mixture of both.

The same search makes the damped steps of `relaxation`. There, with a positive `stride`, a price's
use is taken to be linear in s, around its mean use at its best shadow price so far.
"""

import math

from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import (
    Model,
    Record,
    Records,
    ends,
    peak,
    record_type,
    use_at,
    value_at,
)

DUAL = record_type(
    floats="""
        shadow best_shadow tilt x mean_x mean_use mean_value use value pinned
        give drift change resistance
    """,
    # shadow, tilt  the price of stock, and the slope that the edges' multipliers add
    # x             the best response to them
    # best_shadow   the price of stock at the lowest bound so far
    # mean_*        the relaxed plan: a mixture of responses
    # pinned        the running use at which a limit binds here, or NaN
    # give          at a stretch's end, how its shadow price rises with its use; `drift` sums that
    ints="stretch",  # the last variable that shares this one's shadow price
)


@inner
def respond(variable: Record, pieces: Records, shadow: float) -> tuple[float, float, float, float]:
    """The best x at a shadow price, its value, its use, and how fast that falls with the price."""
    best, best_x, best_use, fall = -math.inf, 0.0, 0.0, 0.0
    for index in range(variable.first_piece, variable.end_piece):
        piece = pieces[index]
        left, right = ends(variable, piece)
        if left > right:
            continue
        x = peak(piece.square, piece.linear - shadow * piece.slope, left, right, variable.anchor)
        use = use_at(piece, x)
        net = value_at(piece, x) - shadow * use
        nearer = abs(x - variable.anchor) < abs(best_x - variable.anchor)
        margin = (tolerances.TIE if nearer else -tolerances.TIE) * abs(net)
        if net + margin >= best and (nearer or net > best):
            best, best_x, best_use = net, x, use
            is_free = left < x < right and piece.square < 0.0
            fall = -0.5 * piece.slope * (piece.slope / piece.square) if is_free else 0.0
    return best_x, best + shadow * best_use, best_use, fall


@inner
def _answer(
    variable: Record, pieces: Records, dual: Record, shadow: float, stride: float
) -> tuple[float, float, float, float]:
    if stride == 0.0 or variable.is_order:
        return respond(variable, pieces, shadow)
    fall = variable.sensitivity / stride
    use = dual.mean_use - fall * (shadow - dual.best_shadow)
    return dual.mean_x, -0.5 * fall * (shadow**2 - dual.best_shadow**2), use, fall


@inner
def price_stock(model: Model, duals: Records, stride: float) -> None:
    """Set every `shadow`, and with no `stride` the relaxed plan too."""
    variables = model.variables
    for dual in duals:
        dual.pinned = math.nan
    start, before = 0, 0.0
    while start < len(duals):
        end = start
        while math.isnan(duals[end].pinned) and not variables[end].closes:
            end += 1
        stretch = Model(variables[start : end + 1], model.pieces, model.edges, model.incident)
        _price_stretch(stretch, duals[start : end + 1], duals[end].pinned - before, stride)
        if _pin_worst(stretch.variables, duals[start : end + 1], before):
            continue
        for index in range(start, end + 1):
            duals[index].stretch = end
        start, before = end + 1, 0.0 if variables[end].closes else duals[end].pinned


@inner
def _pin_worst(variables: Records, duals: Records, used: float) -> bool:
    worst, where, limit = tolerances.STOCK * variables[0].use_scale, -1, 0.0
    for index in range(len(duals)):
        variable = variables[index]
        used += duals[index].use
        breach = max(used - variable.most, variable.least - used)
        if breach > worst and math.isnan(duals[index].pinned):
            worst, where = breach, index
            limit = variable.most if used > variable.most else variable.least
    if where >= 0:
        duals[where].pinned = limit
    return where >= 0


@inner
def _price_stretch(stretch: Model, duals: Records, target: float, stride: float) -> None:
    """Price the stretch so that it uses `target`, or at 0 if that is NaN."""
    variables, pieces = stretch.variables, stretch.pieces
    cheap = dear = shadow = missing = 0.0
    if not math.isnan(target):
        cheap, dear, shadow, missing = _bracket(stretch, duals, target, stride)
    # The latest weeks take up what is missing: that is safest for stock, and tears only one.
    for index in range(len(duals) - 1, -1, -1):
        variable, dual = variables[index], duals[index]
        x, value, use, _ = _answer(variable, pieces, dual, dear, stride)
        if missing > 0.0:
            other_x, other_value, other_use, _ = _answer(variable, pieces, dual, cheap, stride)
            share = min(1.0, missing / (other_use - use)) if other_use > use else 0.0
            missing -= share * (other_use - use)
            x, value = x + share * (other_x - x), value + share * (other_value - value)
            use += share * (other_use - use)
        dual.shadow, dual.use = shadow, use
        if stride == 0.0 or variable.is_order:
            dual.mean_x, dual.mean_value, dual.mean_use = x, value, use


@inner
def _bracket(
    stretch: Model, duals: Records, target: float, stride: float
) -> tuple[float, float, float, float]:
    """Shadow prices just under and over the one sought, the better, and the use the dear one lacks.

    Newton's step is exact while no variable changes piece. Where it leaves the bracket, the
    crossing of the bound's two tangents closes in on the jump.
    """
    variables, pieces = stretch.variables, stretch.pieces
    enough, reach = tolerances.STOCK * variables[0].use_scale, variables[0].price_scale
    cheap, cheap_bound, over = -math.inf, 0.0, 0.0
    dear, dear_bound, under = math.inf, 0.0, 0.0
    shadow = duals[0].shadow
    for _ in range(60):
        bound, excess, fall = shadow * target, -target, 0.0
        for index in range(len(duals)):
            answer = _answer(variables[index], pieces, duals[index], shadow, stride)
            bound += answer[1] - shadow * answer[2]
            excess += answer[2]
            fall += answer[3]
        if abs(excess) <= enough or reach > 1e12 * variables[0].price_scale:
            return shadow, shadow, shadow, 0.0
        if excess > 0.0:
            cheap, cheap_bound, over = shadow, bound, excess
        else:
            dear, dear_bound, under = shadow, bound, -excess
        shadow += min(max(excess / fall, -reach), reach) if fall else math.copysign(reach, excess)
        if dear - cheap == math.inf:
            reach *= 2.0
            continue
        width = (cheap_bound - dear_bound + under * (dear - cheap)) / (over + under)
        gain = min(cheap_bound, dear_bound) - cheap_bound + over * width
        if gain <= 10.0 * enough * variables[0].price_scale:
            break
        if not cheap < shadow < dear:
            shadow = cheap + width
    return cheap, dear, cheap if cheap_bound < dear_bound else dear, under
