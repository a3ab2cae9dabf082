"""Warnings that the sales cannot support pricing."""

from pricecycle.demand.caution import UNKNOWN
from pricecycle.demand.pooling import Pool
from pricecycle.demand.summary import ONE_PRICE, PRICED, RISING, SERIES, SHORT, SHORT_HISTORY
from pricecycle.demand.terms import SLOPE

MOST = 0.5
MANY_RISING = 0.15
INELASTIC = -0.25


def warnings(pool: Pool) -> list[str]:
    counts = pool.counts[-1].round().astype(int)
    found = []
    if counts[ONE_PRICE] > MOST * counts[SERIES]:
        found.append(
            f"{counts[ONE_PRICE]:,} of {counts[SERIES]:,} series have only one price on record, "
            "so their sales cannot show how demand responds to price, and they keep that price. "
            "Try other prices for a few weeks."
        )
    if counts[SHORT] > MOST * counts[SERIES]:
        found.append(
            f"{counts[SHORT]:,} of {counts[SERIES]:,} series have fewer than {SHORT_HISTORY} "
            "usable weeks of sales, which is little to learn from. Import a longer history."
        )
    if counts[PRICED]:
        found += _about_response(pool, counts[RISING], counts[PRICED])
    if pool.deals[-1]:
        found.append(
            "Brief price cuts sold more than their prices explain, and the sales flag few or no "
            "promotions, so such cuts were taken to be promoted. The gain from cutting a price may "
            "still be overstated: add a `promo` column."
        )
    return found


def _about_response(pool: Pool, rising: int, priced: int) -> list[str]:
    weight = pool.counts[:-1, PRICED] / priced
    slope = weight @ pool.mean[:-1, SLOPE]
    error = pool.covariance[:, SLOPE, SLOPE].min() ** 0.5
    if rising > MANY_RISING * priced:
        return [
            f"Sales rise with price in {rising:,} of the {priced:,} series whose price has moved. "
            "Something that the file does not show drives both, so those series keep their price."
        ]
    if slope > INELASTIC:
        return [
            "Sales hardly fall, or even rise, with price. If prices were raised when demand was "
            "high, that hides the true response. Test any price rise on a few SKUs first."
        ]
    if error > UNKNOWN:
        return ["The sales say little about the response to price, so treat the plan as a guess."]
    return []
