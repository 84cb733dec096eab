"""The exact best mix: at most one option from each group, for the most gain within limits on resources.

Put a price on each resource, and let each group take the option of highest gain net of what it uses. That gives an
upper bound, and every mix falls short of it by its options' losses plus the priced resources that it leaves idle.
So only mixes with a small loss can be optimal. They are listed, for many draws at once, and the allowance on the
loss is widened until the best mix listed falls within it. What is too large to list goes to HiGHS.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.solvers import Deadline, Flags, Whole, select
from hecon_nb.progress import track

MOST_LISTED = 2_000_000  # Partial mixes in one pass, over all its draws.
_BATCH_VALUES = 80_000


@dataclass(frozen=True)
class Mix:
    chosen: Flags | None  # None if no mix meets the limits, or (when not `proven`) none was found in time.
    proven: bool = True
    gap: float = 0.0  # The most gain that a better mix could add.


class _TooMany(Exception):
    """Listing the mixes would take longer than a solver does."""


@dataclass(frozen=True)
class _Batch:
    """Problems of one shape. Option 0 of each group is doing nothing; a short group is padded with gain −∞."""

    gain: Floats  # option × draw × group
    use: Floats  # resource × option × draw × group; the first resource is money
    room: Floats  # resource × draw

    def take(self, draws: Whole) -> "_Batch":
        return _Batch(self.gain[:, draws], self.use[:, :, draws], self.room[:, draws])

    @property
    def blur(self) -> Floats:
        """Gains closer than this are equal."""
        return np.asarray(BLUR * abs(np.where(np.isinf(self.gain), 0, self.gain)).max(0).sum(1))


def _slots(groups: Whole) -> Whole:
    """Each group's members in a column, under a row of −1 for doing nothing, and padded with −2."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    order = np.argsort(group, kind="stable")
    slots = np.full((sizes.max() + 1, len(sizes)), -2)
    slots[0] = -1
    slots[np.arange(len(order)) - np.repeat(sizes.cumsum() - sizes, sizes) + 1, group[order]] = order
    return slots


def _batch(gain: Floats, cost: Floats, resources: Floats, capacity: Floats, slots: Whole) -> _Batch:
    def laid_out(values: Floats, padding: float) -> Floats:
        padded = np.hstack([values, np.tile([padding, 0.0], (len(values), 1))])
        return np.ascontiguousarray(padded[:, slots].transpose(1, 0, 2))

    use = np.stack([laid_out(np.broadcast_to(values, cost.shape), 0) for values in (cost, *resources)])
    room = np.minimum(capacity[:, None], use.max(1).sum(2)) + BLUR * abs(use).max(1).sum(2)
    return _Batch(laid_out(gain, -np.inf), use, room)


def _total(values: Floats, option: Whole) -> Floats:
    return np.asarray(np.take_along_axis(values, option[None], 0)[0].sum(1))


def _price(value: Floats, use: Floats, room: Floats) -> Floats:
    """For each draw, the price of one resource that gives the lowest bound: where two of its tangents meet."""
    lavish, frugal = value.argmax(0), use.argmin(0)
    over = np.stack([_total(value, lavish), _total(use, lavish)])
    under = np.stack([_total(value, frugal), _total(use, frugal)])
    binds = (over[1] > room) & (under[1] <= room)
    price = np.zeros(len(room))
    for _ in range(30):
        previous = price
        price = np.where(binds, (over[0] - under[0]) / np.where(binds, over[1] - under[1], 1), 0).clip(0)
        if np.allclose(price, previous, rtol=1e-9, atol=0):
            break
        option = (value - price[:, None] * use).argmax(0)
        tangent = np.stack([_total(value, option), _total(use, option)])
        over, under = np.where(tangent[1] > room, tangent, over), np.where(tangent[1] > room, under, tangent)
    return price


def _net_gain(batch: _Batch, prices: Floats) -> Floats:
    return np.asarray(batch.gain - (prices[:, None, :, None] * batch.use).sum(0))


def _prices(batch: _Batch, start: Floats) -> Floats:
    """Any prices give a true bound, and better ones only a tighter bound. So a few rounds of improving will do."""
    prices = np.repeat(start[:, None], batch.room.shape[1], axis=1)
    for resource in [*range(len(prices))] * (1 if len(prices) == 1 else 3):
        prices[resource] = 0
        prices[resource] = _price(_net_gain(batch, prices), batch.use[resource], batch.room[resource])
    return prices


def _shadow_prices(gain: Floats, use: Floats, capacity: Floats, groups: Whole) -> Floats:
    """The resources' prices if interventions were divisible."""
    if len(capacity) == 1:
        return np.zeros(1)
    size = abs(use).max(1).clip(1e-300)
    rows, most = _constraints(use / size[:, None], np.minimum(capacity, abs(use).sum(1)) / size, groups)
    unit = abs(gain).max() or 1
    found = scipy.optimize.linprog(-gain / unit, A_ub=rows, b_ub=most)
    if found.status:
        return np.zeros(len(capacity))
    return np.asarray((-found.ineqlin.marginals[: len(capacity)]).clip(0) * unit / size)


def _constraints(use: Floats, capacity: Floats, groups: Whole) -> tuple[object, Floats]:
    group = np.unique(groups, return_inverse=True)[1]
    members = scipy.sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
    rows = scipy.sparse.vstack([scipy.sparse.csr_array(use), members])
    return rows, np.concatenate([capacity, np.ones(members.shape[0])])


def _undominated(draw: Whole, idle: Floats, gain: Floats) -> Whole:
    """The partial mixes that gain more than all cheaper ones of their draw that use as much of the other resources.

    Complex numbers sort as pairs, which is quicker than sorting by two keys.
    """
    kind = draw
    for resource in idle[1:]:
        kind = np.unique(kind + 1j * resource, return_inverse=True)[1]
    order = np.argsort(kind - 1j * idle[0], kind="stable")
    record = np.maximum.accumulate(kind[order] + 1j * gain[order])
    return np.asarray(order[np.concatenate([[True], record[1:] != record[:-1]])])


def _still_to_come(values: Floats) -> Floats:
    """For each step along the last axis, the sum over the later steps."""
    return np.asarray(values[..., ::-1].cumsum(-1)[..., ::-1] - values)


def _listed_best(batch: _Batch, prices: Floats, loss: Floats, allowance: Floats) -> tuple[Whole, Floats]:
    """Each draw's best mix among those within its allowance, and that mix's gain (−∞ if there is none)."""
    best = loss.argmin(0)
    possible = loss <= allowance[:, None]
    extra_gain = batch.gain - np.take_along_axis(batch.gain, best[None], 0)
    extra_use = batch.use - np.take_along_axis(batch.use, best[None, None], 1)
    # Groups with a close second choice come last, which keeps the list short for longest.
    steps = max(1, (possible.sum(0) > 1).sum(1).max())
    order = np.argsort(np.partition(loss, 1, axis=0)[1], axis=1, kind="stable")[:, :steps][:, ::-1]
    reach = np.take_along_axis(np.where(possible, extra_use, 0), order[None, None], 3)
    least, most = _still_to_come(reach.min(1)), _still_to_come(reach.max(1))
    draw = everyone = np.arange(len(allowance))
    gain, spare = _total(batch.gain, best), allowance
    idle = batch.room - np.stack([_total(use, best) for use in batch.use])
    trail, listed, crowded = [], 0, 20 * len(everyone)
    for step in range(steps):
        if (listed := listed + len(draw) * max(1, len(loss) // 4)) > MOST_LISTED:
            raise _TooMany
        losses = loss[:, everyone, order[:, step]].T
        parent, option = np.nonzero(losses[draw] <= spare[:, None])
        draw = draw[parent]
        group = order[draw, step]
        spare = spare[parent] - losses[draw, option]
        idle = idle[:, parent] - extra_use[:, option, draw, group]
        gain = gain[parent] + extra_gain[option, draw, group]
        wasted = (prices[:, draw] * (idle - most[:, draw, step]).clip(0)).sum(0)
        keep = np.flatnonzero((idle >= least[:, draw, step]).all(0) & (wasted <= spare))
        if len(keep) > crowded:
            kept = keep[_undominated(draw[keep], idle[:, keep], gain[keep])]
            # Sorting is dear, so where it removes little it is not tried again until the list is far longer.
            crowded, keep = (crowded if len(kept) < 0.9 * len(keep) else 4 * len(keep)), kept
        draw, spare, idle, gain = draw[keep], spare[keep], idle[:, keep], gain[keep]
        trail.append((parent[keep], option[keep]))
    top = np.full(len(everyone), -np.inf)
    np.maximum.at(top, draw, gain)
    tied = np.flatnonzero(gain >= (top - batch.blur)[draw])
    tied = tied[np.lexsort((-idle[0, tied], draw[tied]))]
    solved, first = np.unique(draw[tied], return_index=True)
    at = tied[first]
    for step in reversed(range(steps)):
        parent, option = trail[step]
        best[solved, order[solved, step]], at = option[at], parent[at]
    return best, top


def _search(batch: _Batch, start: Floats) -> Whole:
    """The option that each draw's best mix takes from each group; −1 throughout where no mix meets the limits."""
    prices = _prices(batch, start)
    net = _net_gain(batch, prices)
    loss, bound = net.max(0) - net, net.max(0).sum(1) + (prices * batch.room).sum(0)
    blur = 8 * (batch.blur + BLUR * (prices * abs(batch.use).max(1).sum(2)).sum(0))
    worst = bound - np.where(np.isinf(batch.gain), 0, batch.gain).min(0).sum(1)
    allowance = worst / (2 * loss.shape[2] ** 2)
    options, open_ = np.full(loss.shape[1:], -1), np.arange(len(bound))
    while len(open_):
        allowed = allowance[open_]
        found, gain = _listed_best(batch.take(open_), prices[:, open_], loss[:, open_], allowed + 2 * blur[open_])
        shortfall = bound[open_] - gain
        proven = shortfall <= allowed + blur[open_]
        options[open_[proven]] = found[proven]
        allowance[open_] = np.minimum(shortfall, 2 * allowed)
        open_ = open_[~proven & (allowed < worst[open_])]
    return options


def _by_solver(gain: Floats, use: Floats, capacity: Floats, groups: Whole, deadline: Deadline) -> Mix:
    capacity = np.minimum(capacity, abs(use).sum(1))
    rows, most = _constraints(use, capacity, groups)
    first = select(gain, rows, most, deadline)
    if first.chosen is None and (first.proven or (capacity < 0).any()):
        return Mix(None, first.proven)
    chosen = np.zeros(len(gain), bool) if first.chosen is None else first.chosen
    prices = _shadow_prices(gain, use, capacity, groups)
    net, top = gain - prices @ use, np.zeros(groups.max() + 1)
    np.maximum.at(top, groups, net)
    bound = top.sum() + prices @ capacity
    if not first.proven:
        return Mix(chosen, False, max(0.0, min(first.bound, float(bound)) - float(gain @ chosen)))
    # Is an equally good mix cheaper? Only options with a small loss can be in one.
    near = np.flatnonzero(chosen | (top[groups] - net <= bound - gain @ chosen + 1e-9 * abs(gain).sum()))
    if len(near):
        rows, most = _constraints(np.vstack([use, -gain])[:, near], np.append(capacity, -(gain @ chosen)), groups[near])
        second = select(-use[0, near], rows, most, deadline)
        if second.chosen is not None and use[0, near] @ second.chosen < use[0] @ chosen:
            chosen = np.isin(np.arange(len(gain)), near[second.chosen])
    return Mix(chosen)


@dataclass(frozen=True)
class Menu:
    """What is certain about the interventions: each one's group, and its use of resources other than money."""

    groups: Whole
    resources: Floats  # resource × intervention
    limits: Floats

    def best(self, cost: Floats, gain: Floats, budget: float, seconds: float) -> Mix:
        """The mix of most gain; among equals, the cheapest."""
        capacity = np.append(budget, self.limits)
        start = _shadow_prices(gain, np.vstack([cost, self.resources]), capacity, self.groups)
        try:
            return self._listed(cost[None], gain[None], capacity, start)[0]
        except _TooMany:
            return _by_solver(gain, np.vstack([cost, self.resources]), capacity, self.groups, Deadline(seconds))

    def inclusion(self, cost: Floats, gain: Floats, budget: float, seconds: float) -> tuple[Floats, int]:
        """The share of draws in whose best mix each intervention stands, and how many draws were solved in time."""
        capacity, deadline = np.append(budget, self.limits), Deadline(seconds)
        start = _shadow_prices(gain.mean(0), np.vstack([cost.mean(0), self.resources]), capacity, self.groups)
        size = max(1, _BATCH_VALUES // (_slots(self.groups).size * len(capacity) ** 2))
        counts, solved = np.zeros(cost.shape[1]), 0
        for first in track(range(0, len(cost), size), "Best mix in each draw"):
            mixes = self._solved(cost[first : first + size], gain[first : first + size], capacity, start, deadline)
            solved += sum(mix.proven for mix in mixes)
            met = {first + at: mix.chosen for at, mix in enumerate(mixes) if mix.proven and mix.chosen is not None}
            if met:
                counts += self._shared_by_twins(np.array([*met.values()], float), cost[[*met]], gain[[*met]]).sum(0)
            if not deadline.left:
                break
        return counts / (solved or math.nan), solved

    def _solved(self, cost: Floats, gain: Floats, capacity: Floats, start: Floats, deadline: Deadline) -> list[Mix]:
        try:
            return self._listed(cost, gain, capacity, start)
        except _TooMany:
            if len(cost) == 1:
                return [_by_solver(gain[0], np.vstack([cost, self.resources]), capacity, self.groups, deadline)]
            parts = np.array_split(np.arange(len(cost)), min(len(cost), 8))
            return [
                mix
                for part in parts
                if deadline.left
                for mix in self._solved(cost[part], gain[part], capacity, start, deadline)
            ]

    def _listed(self, cost: Floats, gain: Floats, capacity: Floats, start: Floats) -> list[Mix]:
        slots = _slots(self.groups)
        options = _search(_batch(gain, cost, self.resources, capacity, slots), start)
        chosen = np.zeros((len(cost), cost.shape[1] + 2), bool)
        np.put_along_axis(chosen, slots[options, np.arange(slots.shape[1])], True, axis=1)
        return [Mix(row if met else None) for row, met in zip(chosen[:, :-2], options[:, 0] >= 0, strict=True)]

    def _shared_by_twins(self, chosen: Floats, cost: Floats, gain: Floats) -> Floats:
        """Interventions that can stand in for each other in a draw get equal shares of it."""
        tied = np.flatnonzero((np.diff(np.sort(gain + np.pi * cost)) == 0).any(1))
        if len(tied):
            rivals = np.where(np.bincount(self.groups)[self.groups] > 1, self.groups, -1)
            kind = np.unique(np.vstack([rivals, self.resources]), axis=1, return_inverse=True)[1].ravel()
            twin = tied[:, None] * len(kind) + kind
            for values in (cost, gain):
                twin = np.unique(twin + 1j * values[tied], return_inverse=True)[1].reshape(twin.shape)
            chosen[tied] = (np.bincount(twin.ravel(), chosen[tied].ravel()) / np.bincount(twin.ravel()))[twin]
        return chosen
