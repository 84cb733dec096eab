"""Penalised regression on one parameter or many, with interactions.

The model is a sum of terms: each parameter's straight line, its cubic spline, and tensor products of those. Every
term has a penalty of its own, set by marginal likelihood, so one that explains nothing shrinks away.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats

# Knots crowd the tails, where a decision most often turns.
KNOTS = (0, 0.01, 0.03, *np.linspace(0.07, 0.93, 15), 0.97, 0.99, 1)
# Up to four parameters get every interaction: functions for each parameter, by the size of the group and of the term.
MARGINS = {2: {2: 7}, 3: {2: 5, 3: 3}, 4: {2: 4, 3: 2, 4: 2}}
MOST_MAIN_COLUMNS = 300
MOST_SEARCHED_TERMS = 40
MOST_FOR_ALL_TRIPLES = 20


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _standard(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    centred /= np.maximum(np.abs(centred).max(axis=0), 1e-300)
    return np.asarray(centred / np.maximum(centred.std(axis=0), 1e-300))


def collinear(parameters: Floats) -> list[int]:
    """The columns that are a straight-line function of others. With too few draws to tell, none."""
    varying = np.flatnonzero([varies(column) for column in parameters.T])
    if not 1 < len(varying) < len(parameters) - 1:
        return []
    scaled = _standard(parameters[:, varying])
    sizes, directions = np.linalg.eigh(scaled.T @ scaled / len(scaled))
    return [int(at) for at in varying[(directions[:, sizes < 1e-6] ** 2).sum(axis=1) > 1e-4]]


def _basis(values: Floats) -> Floats:
    """A parameter's straight line, then ever more wavy splines, scaled down by how much their waviness is penalised."""
    x = _standard(values)
    knots = np.unique(np.quantile(x, KNOTS).round(9))
    x = x.clip(knots[0], knots[-1])
    splines = scipy.interpolate.BSpline.design_matrix(x, np.pad(knots, 3, "edge"), 3).toarray()
    slopes, bends = (np.diff(np.eye(splines.shape[1]), order, axis=0) for order in (1, 2))
    penalties, shapes = np.linalg.eigh(bends.T @ bends + 0.05 * slopes.T @ slopes)
    curved = splines @ (shapes[:, 1:] / np.sqrt(penalties[1:]))
    curved -= curved.mean(axis=0)
    curved -= np.outer(x, x @ curved / (x @ x))
    sizes, directions = np.linalg.eigh(curved.T @ curved / len(x))
    kept = np.flatnonzero(sizes > 1e-9)[::-1]
    return np.column_stack([x, curved @ directions[:, kept] / np.sqrt(max(sizes[-1], 1e-9))])


def _product(bases: Sequence[Floats]) -> Floats:
    columns = bases[0]
    for basis in bases[1:]:
        columns = (columns[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
    return columns


def _terms(bases: Sequence[Floats], members: Sequence[int], functions: int) -> list[Floats]:
    """The plain product of some parameters and, penalised apart from it, all that is curved."""
    columns = _product([bases[at][:, :functions] for at in members])
    columns = columns - columns.mean(axis=0)
    return [term for term in (columns[:, :1], columns[:, 1:]) if term.size and np.abs(term).max() > 1e-9]


def _coefficients(gram: Floats, cross: Floats, sizes: Sequence[int], draws: int) -> Floats:
    """Ridge coefficients for responses of variance 1 (the rows of `cross`), by MacKay's updates of the penalties."""
    starts, diagonal = np.cumsum([0, *sizes[:-1]]), np.arange(len(gram))
    penalty = np.ones((len(cross), len(sizes)))
    explained = np.full(len(cross), np.inf)
    for _ in range(60):
        ridge = np.repeat(penalty, sizes, axis=1)
        system = np.repeat(gram[None], len(cross), axis=0)
        system[:, diagonal, diagonal] += ridge
        inverse = np.linalg.inv(system)
        found = np.einsum("rij,rj->ri", inverse, cross)
        before, explained = explained, (found * cross).sum(axis=1)
        noise = np.maximum(draws - explained, 1e-9 * draws) / (draws - 1)
        if (np.abs(explained - before) < 0.01 * noise + 1e-7 * draws).all():
            break
        freedom = np.add.reduceat(1 - ridge * inverse[:, diagonal, diagonal], starts, axis=1)
        length = np.add.reduceat(found**2, starts, axis=1)
        penalty = (noise[:, None] * freedom.clip(1e-12) / (length + 1e-30)).clip(1e-8 * draws, 1e6 * draws)
    return np.asarray(found)


def _fit(terms: Sequence[Floats], responses: Floats) -> Floats:
    design = np.hstack(terms)
    gram, cross, sizes = design.T @ design, responses.T @ design, [term.shape[1] for term in terms]
    step = max(1, 100_000 // gram.size)
    found = [_coefficients(gram, cross[at : at + step], sizes, len(design)) for at in range(0, len(cross), step)]
    return np.asarray(design @ np.vstack(found).T)


def _promising(bases: Sequence[Floats], parents: Sequence[tuple[int, ...]], left: Floats) -> list[tuple[int, ...]]:
    """The terms, each a parent and one more parameter, that follow what is left unexplained beyond chance."""
    owner = np.concatenate([np.full(basis[:, :2].shape[1], at) for at, basis in enumerate(bases)])
    factors = np.hstack([basis[:, :2] for basis in bases])
    squares = factors**2
    chance = 2 * math.log(4 * len(parents) * len(owner) * left.shape[1]) + 2
    scores: dict[tuple[int, ...], float] = {}
    for parent in parents:
        products = _product([left, *(bases[at][:, :2] for at in parent)])
        score = ((products.T @ factors) ** 2 / ((products**2).T @ squares + 1e-300)).max(axis=0)
        for column in np.flatnonzero((score > chance) & ~np.isin(owner, parent)):
            members = tuple(sorted((*parent, int(owner[column]))))
            scores[members] = max(scores.get(members, 0.0), score[column])
    return sorted(scores, key=scores.__getitem__, reverse=True)


def _search(bases: Sequence[Floats], terms: list[Floats], responses: Floats) -> Floats:
    """Too many parameters for every interaction: add those that the residuals call for, up to four-way."""
    chosen: list[tuple[int, ...]] = [(at,) for at in range(len(bases))]
    # Three parameters can matter together though no two do, so every triple is tried while there are few.
    pairs = list(combinations(range(len(bases)), 2)) if len(bases) <= MOST_FOR_ALL_TRIPLES else []
    fitted = _fit(terms, responses)
    for _ in range(5):
        parents = list(dict.fromkeys([*pairs, *(members for members in chosen if len(members) < 4)]))
        room = min(MOST_SEARCHED_TERMS // 2, MOST_SEARCHED_TERMS + len(bases) - len(chosen))
        new = [members for members in _promising(bases, parents, responses - fitted) if members not in chosen][:room]
        if not new:
            break
        chosen += new
        terms = terms + [term for members in new for term in _terms(bases, members, 3 if len(members) == 2 else 2)]
        fitted = _fit(terms, responses)
    return fitted


def smooth(parameters: Floats, responses: Floats) -> Floats:
    """The expected value of each response (a column of mean 0 and variance 1), given the parameters of its row."""
    bases = [_basis(column) for column in parameters.T if varies(column)]
    if not bases or not responses.size:
        return np.zeros_like(responses)
    functions = max(3, MOST_MAIN_COLUMNS // len(bases))
    terms = [term for at in range(len(bases)) for term in _terms(bases, [at], functions)]
    if len(bases) > max(MARGINS):
        return _search(bases, terms, responses)
    for order, functions in MARGINS.get(len(bases), {}).items():
        for members in combinations(range(len(bases)), order):
            terms += _terms(bases, members, functions)
    return _fit(terms, responses)
