"""The table of all methods in order, for a report whose figures show only the leaders."""

from .._data.keys import capitalized, plural
from .._figures.leaders import Leaders
from .._numbers import number
from .._tables.sheet import Column, Sheet


def order_sheet(leaders: Leaders) -> Sheet:
    order, standings = leaders.order, leaders.standings
    label, settings = standings.estimator.metric.label, int(standings.cells.settings().max()) + 1
    places = [str(place) if ranked else "" for place, ranked in enumerate(order["ranked"], 1)]
    labels = [Column("Place", places), Column("Method", order["name"].tolist(), numeric=False)]
    if settings == 1:
        values = [
            number(standings.estimate.value[cell], standings.decimals[cell])
            for cell in order["cell"]
        ]
        column = Column(capitalized(label), values, bold=(order["best"] > 0).tolist())
        caption = f"By {label}. Bold marks the best method, and those not clearly worse."
        return Sheet(labels, [column], caption)
    ranks = Column("Mean rank", [number(rank, 1) for rank in order["rank"]])
    best = Column("Among the best in", [str(count) for count in order["best"]])
    caption = (
        f"By mean rank in {label}, over those of the {plural(settings, 'setting')} in which a "
        "method ran. It is among the best in a setting where it leads, or is not clearly worse."
    )
    return Sheet(labels, [ranks, best], caption)
