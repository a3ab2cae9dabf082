"""Turning items' tables, curves and links into the model."""

import math

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import allocating, inner
from qcasm.planning.model import table as column
from qcasm.planning.model.variables import EDGE, PIECE, VARIABLE, Record, Records, use_at

# A link is a row: these four numbers, and then a 1 for each week in which it holds.
ABOVE, BELOW, RATIO, BY, FIRST_WEEK = range(5)


@allocating
def lay_out(tables: Floats) -> tuple[Records, Ints]:
    """The variables, and the place among them of each item's price in each week.

    A week's order, if it can have one, stands just before its price.
    """
    items, weeks, _ = tables.shape
    place = np.empty((items, weeks), np.int64)
    count = 0
    for item in range(items):
        for week in range(weeks):
            count += 2 if tables[item, week, column.ORDER_LIMIT] > 0.0 else 1
            place[item, week] = count - 1
    variables = np.zeros(count, VARIABLE)
    start = 0
    for item in range(items):
        variables[start].opens = variables[place[item, weeks - 1]].closes = 1
        start = place[item, weeks - 1] + 1
        _describe_item(tables[item], place[item], variables)
    return variables, place


@inner
def _describe_item(table: Floats, place: Ints, variables: Records) -> None:
    supply = worth = 0.0
    for week in range(len(table)):
        worth += table[week, column.STOCK_WORTH]
    for week in range(len(table)):
        row, price = table[week], variables[place[week]]
        supply += row[column.RECEIPTS]
        price.least, price.most = supply - row[column.MAX_STOCK], supply - row[column.MIN_STOCK]
        price.low = price.lowest = row[column.LOW]
        price.high = price.highest = row[column.HIGH]
        price.anchor, price.worth, price.twin = row[column.ANCHOR], worth, -1
        before = row[column.BEFORE]
        if before >= 0.0:
            # Multiplying a lifted ratio by a price of 0 would give NaN.
            fall, rise = row[column.DOWN_RATIO], row[column.UP_RATIO]
            fall = before * fall if fall < math.inf else fall
            rise = before * rise if rise < math.inf else rise
            price.low = max(price.low, before - min(row[column.DOWN], fall))
            price.high = min(price.high, before + min(row[column.UP], rise))
        if row[column.ORDER_LIMIT] > 0.0:
            order = variables[place[week] - 1]
            order.is_order, order.worth, order.twin = 1, worth, -1
            order.least, order.most = -math.inf, math.inf
            order.high = order.highest = row[column.ORDER_LIMIT]
        worth -= row[column.STOCK_WORTH]


@allocating
def list_edges(tables: Floats, links: Floats, place: Ints) -> Records:
    """The links week by week, and then the steps."""
    items, weeks = place.shape
    edges = np.empty((len(links) + 4 * items) * weeks, EDGE)
    count = 0
    for link in links:
        above, below = place[int(link[ABOVE])], place[int(link[BELOW])]
        for week in range(weeks):
            if link[FIRST_WEEK + week]:
                count += _write(edges[count], above[week], below[week], link[RATIO], link[BY])
    for item in range(items):
        for week in range(1, weeks):
            row, now, last = tables[item, week], place[item, week], place[item, week - 1]
            count += _write(edges[count], now, last, 1.0 - row[column.DOWN_RATIO], 0.0)
            count += _write(edges[count], last, now, 1.0 / (1.0 + row[column.UP_RATIO]), 0.0)
            count += _write(edges[count], now, last, 1.0, -row[column.DOWN])
            count += _write(edges[count], last, now, 1.0, -row[column.UP])
    return edges[:count]


@inner
def _write(edge: Record, above: int, below: int, ratio: float, by: float) -> int:
    """Fill in the edge, and return 1 if it limits anything."""
    edge.above, edge.below, edge.ratio, edge.by = above, below, ratio, by
    return 1 if ratio > 0.0 and by > -math.inf else 0


@allocating
def connect(variables: Records, edges: Records) -> tuple[Records, Ints]:
    """The edges that the ranges do not already ensure, and the list of them by variable."""
    count = 0
    for edge in edges:
        above, below = variables[edge.above], variables[edge.below]
        if above.low < edge.ratio * below.high + edge.by:
            count += _write(edges[count], edge.above, edge.below, edge.ratio, edge.by)
            above.end_edge += 1
            below.end_edge += 1
    total = 0
    for variable in variables:
        variable.first_edge = total
        total += variable.end_edge
        variable.end_edge = variable.first_edge
    incident = np.empty(total, np.int64)
    for index in range(count):
        for end in (edges[index].above, edges[index].below):
            incident[variables[end].end_edge] = index
            variables[end].end_edge += 1
    return edges[:count], incident


@allocating
def cut_pieces(tables: Floats, curves: Floats, place: Ints, variables: Records) -> Records:
    """Every variable's pieces, within its present range, which becomes its whole range.

    `curves[item]` holds the prices and the units of the breakpoints, padded with NaN.
    """
    items, weeks = place.shape
    pieces = np.zeros(len(variables) * (curves.shape[2] + 2), PIECE)
    count = 0
    for item in range(items):
        lines = _lines(curves[item])
        for week in range(weeks):
            row, price = tables[item, week], variables[place[item, week]]
            if row[column.ORDER_LIMIT] > 0.0:
                order, piece = variables[place[item, week] - 1], pieces[count]
                piece.right, piece.slope = order.high, -1.0
                piece.linear = order.worth - row[column.ORDER_COST]
                order.first_piece, order.end_piece = count, count + 1
                count += 1
            price.first_piece = count
            _cut_price(row, lines, price, pieces)
            count = price.end_piece
    return pieces


@allocating
def _lines(curve: Floats) -> Records:
    """Demand as lines, each of which holds up to its `right`. The last is endless."""
    points = 1
    while points < curve.shape[1] and not math.isnan(curve[0, points]):
        points += 1
    lines = np.zeros(points + 1, PIECE)
    for index in range(max(points - 1, 1)):
        line, price, units = lines[index], curve[0, index], curve[1, index]
        if points > 1:
            line.slope = (curve[1, index + 1] - units) / (curve[0, index + 1] - price)
        line.level = units - line.slope * price
        line.right = curve[0, index + 1] if index + 2 < points else math.inf
        if line.slope == 0.0 and units <= 0.0:
            line.level, line.right = 0.0, math.inf
            break
        if line.slope < 0.0 and price - units / line.slope <= line.right:
            line.right = price - units / line.slope
            lines[index + 1].right = math.inf
            break
    return lines


@inner
def _cut_price(row: Floats, lines: Records, price: Record, pieces: Records) -> None:
    season, caution = row[column.SEASON], row[column.CAUTION]
    cost = row[column.COST] + price.worth
    price.lowest, price.highest, price.end_piece = price.low, price.high, price.first_piece
    left, index = price.low, 0
    while left < price.high or price.end_piece == price.first_piece:
        while lines[index].right <= left:
            index += 1
        line, piece = lines[index], pieces[price.end_piece]
        piece.left, piece.right = left, min(line.right, price.high)
        if caution > 0.0 and left < price.anchor:
            piece.right = min(piece.right, price.anchor)
        lean = caution if left < price.anchor else -caution
        piece.level, piece.slope = season * line.level, season * line.slope
        piece.square = row[column.WEIGHT] * piece.slope
        piece.linear = row[column.WEIGHT] * piece.level - cost * piece.slope + lean
        piece.linear += row[column.TILT]
        piece.constant = -cost * piece.level - lean * price.anchor
        left = piece.right
        price.end_piece += 1


@inner
def set_scales(variables: Records, pieces: Records) -> None:
    """Measure one item, and give its orders a finite range."""
    price_scale = demand = supply = 0.0
    for price in variables:
        if not price.is_order:
            price_scale = max(price_scale, price.high)
            demand += use_at(pieces[price.first_piece], price.low)
            supply = max(supply, price.most if price.most < math.inf else price.least)
    price_scale = price_scale if price_scale > 0.0 else 1.0
    demand = demand if demand > 0.0 else 1.0
    room = 0.0
    for price in variables:
        room = max(room, -price.least if price.least > -math.inf else 0.0)
    for variable in variables:
        variable.price_scale = price_scale
        variable.use_scale = min(demand, max(supply, 0.01 * demand))
        first, last = pieces[variable.first_piece], pieces[variable.end_piece - 1]
        fall = use_at(first, variable.low) - use_at(last, variable.high)
        variable.sensitivity = 0.1 * demand / len(variables) / price_scale
        if variable.is_order:
            if first.linear <= 0.0 or variable.high == math.inf:
                first.right = variable.high = variable.highest = min(variable.high, demand + room)
        elif variable.high > variable.low:
            variable.sensitivity += 0.5 * fall / (variable.high - variable.low)


@inner
def find_twins(table: Floats, place: Ints, variables: Records) -> None:
    """Pair each week of one item with the latest earlier week that differs in nothing."""
    for week in range(len(place)):
        price = variables[place[week]]
        for earlier in range(week - 1, -1, -1):
            other = variables[place[earlier]]
            if other.least > -math.inf:
                break
            if (
                table[earlier, column.SEASON] == table[week, column.SEASON]
                and table[earlier, column.CAUTION] == table[week, column.CAUTION]
                and table[earlier, column.COST] == table[week, column.COST]
                and table[earlier, column.TILT] == table[week, column.TILT]
                and table[earlier, column.WEIGHT] == table[week, column.WEIGHT]
                and (other.low == price.low and other.high == price.high)
                and (other.worth == price.worth and other.anchor == price.anchor)
            ):
                price.twin = place[earlier]
                break
