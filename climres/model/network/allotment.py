"""Allotting the water of one pass: to the minimum flows, and then to the demands by priority."""

from climres.core.compiled import kernel_part
from climres.model.network.layout import Layout
from climres.model.network.work import Claims, Work

_USED_UP = 1e-12
"""Of what is asked of a node."""


@kernel_part
def allot(net: Layout, w: Work, c: Claims) -> None:
    """Give each claim what no node at or below its own is short of.

    A loss on the way ranks with the first claim at or below it.
    """
    _find_tight_nodes(net, w, c)
    _take_losses(net, w, 0, 1)
    for n in net.order:
        if w.minimum_flow[n]:
            w.kept[n] = w.minimum_flow[n] = _keep(w, n, w.minimum_flow[n])

    d = 0
    while d < net.site.size:
        stop = net.rules.stop_of_equals[d]
        _take_losses(net, w, d + 1, stop + 1)
        if stop > d + 1:
            _share_among_equals(net, w, c, d, stop)
        elif net.passing[d]:
            _book(net, w, c, d, _keep(w, net.site[d], _claim(net, w, c, d)))
        else:
            _book(net, w, c, d, _draw(net, w, net.site[d], c.asked[d]))
        d = stop


@kernel_part
def _find_tight_nodes(net: Layout, w: Work, c: Claims) -> None:
    """Those whose supplies would fall short if every claim were met."""
    for n in net.order:
        w.slack[n] = w.taken[n] = 0.0
        w.kept[n] = w.minimum_flow[n] = w.required_flow[n]
    for d in range(net.site.size):
        _book(net, w, c, d, _claim(net, w, c, d))
    for n in net.order:  # for now, `taken` runs over all the nodes above as well
        w.slack[n] += max(w.own[n], 0.0)
        w.taken[n] += max(-w.own[n], 0.0)
        if net.below[n] >= 0:
            w.slack[net.below[n]] += w.slack[n]
            w.taken[net.below[n]] += w.taken[n]
    for k in range(net.order.size - 1, -1, -1):
        n = net.order[k]
        further = w.tight[net.below[n]] if net.below[n] >= 0 else -1
        w.tight[n] = n if w.taken[n] + w.kept[n] > w.slack[n] else further
        w.taken[n] = w.kept[n] = 0.0


@kernel_part
def _share_among_equals(net: Layout, w: Work, c: Claims, first: int, stop: int) -> None:
    """All get the same share of what they ask. When a node runs dry, those that do not need it
    go on to a larger share."""
    for d in range(first, stop):
        c.allotted[d], c.is_open[d] = 0.0, c.asked[d] > 0
    share_left = 1.0
    for _ in range(first, stop):  # each round closes one demand or more
        for n in net.order:
            w.equal_demands[n] = w.equals_above[n] = 0.0
        for d in range(first, stop):
            n = w.tight[net.site[d]]
            while n >= 0 and c.is_open[d]:
                w.equal_demands[n] += c.asked[d]
                w.equals_above[n] += c.asked[d] if n != net.site[d] else 0.0
                n = _next_tight(net, w, n)
        share = share_left
        for n in net.order:
            if w.equal_demands[n]:
                slack = max(w.slack[n], 0.0)
                share = min(share, (slack + _passing_anyway(net, w, n)) / w.equal_demands[n])
                if w.equals_above[n]:
                    share = min(share, slack / w.equals_above[n])
        for d in range(first, stop):
            if c.is_open[d]:
                c.allotted[d] += _draw(net, w, net.site[d], share * c.asked[d])
        share_left -= share
        if share_left <= 0:
            break
        for d in range(first, stop):
            n = w.tight[net.site[d]]
            while n >= 0 and c.is_open[d]:
                spare = w.slack[n] + (_passing_anyway(net, w, n) if n == net.site[d] else 0.0)
                c.is_open[d] = spare > _USED_UP * w.equal_demands[n]
                n = _next_tight(net, w, n)
    for d in range(first, stop):
        _book(net, w, c, d, min(c.allotted[d], c.asked[d]))


@kernel_part
def _claim(net: Layout, w: Work, c: Claims, d: int) -> float:
    """What the demands at a dam take has passed it, so a pass-through one claims only the rest."""
    if net.passing[d] and net.stores[net.site[d]]:
        return float(max(c.asked[d] - w.taken[net.site[d]], 0.0))
    return float(c.asked[d])


@kernel_part
def _take_losses(net: Layout, w: Work, first_claim: int, stop_claim: int) -> None:
    for n in net.crossed[net.first_crossed[first_claim] : net.first_crossed[stop_claim]]:
        _take(net, w, n, -w.own[n])


@kernel_part
def _keep(w: Work, site: int, volume: float) -> float:
    """As much of `volume` as can stay in the river below `site`."""
    if w.tight[site] == site:
        volume = min(volume, w.slack[site] + w.kept[site])
        w.slack[site] -= max(volume - w.kept[site], 0.0)
    return volume


@kernel_part
def _passing_anyway(net: Layout, w: Work, n: int) -> float:
    """What a dam releases for its pass-through demands alone. Its other demands may take that."""
    return float(w.kept[n] - w.minimum_flow[n]) if net.stores[n] else 0.0


@kernel_part
def _draw(net: Layout, w: Work, site: int, volume: float) -> float:
    """As `_take`, for a demand, which first uses the water that passes its dam anyway."""
    passing = min(volume, _passing_anyway(net, w, site))
    w.slack[site] += passing
    volume = _take(net, w, site, volume)
    w.slack[site] -= max(passing - volume, 0.0)
    w.kept[site] -= min(passing, volume)
    return volume


@kernel_part
def _take(net: Layout, w: Work, site: int, volume: float) -> float:
    """As much of `volume` as the tight nodes from `site` down can spare, which they then lack."""
    n = w.tight[site]
    while n >= 0 and volume > 0:
        volume, n = max(min(volume, w.slack[n]), 0.0), _next_tight(net, w, n)
    n = w.tight[site]
    while n >= 0 and volume > 0:
        w.slack[n] -= volume
        n = _next_tight(net, w, n)
    return volume


@kernel_part
def _book(net: Layout, w: Work, c: Claims, d: int, volume: float) -> None:
    n, c.allotted[d] = net.site[d], volume
    if net.passing[d]:
        w.kept[n] = max(w.kept[n], volume)
    else:
        w.taken[n] += volume


@kernel_part
def _next_tight(net: Layout, w: Work, n: int) -> int:
    return int(w.tight[net.below[n]]) if net.below[n] >= 0 else -1
