"""Estimates over seeds. A matrix holds one sample a row, so that many cells go at once."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from .._errors import AnalysisError
from .._numbers import Floats, Integers, Mask

CONFIDENCE = 0.95
RESAMPLES = 2000
_BEND = 0.05  # a point this near its line, in the logarithm, is on it
_BLOCK = 2_000_000  # numbers in one temporary matrix


def check_confidence(confidence: float) -> None:
    if not 0.5 <= confidence <= 0.999:
        raise AnalysisError(f"confidence must be from 0.5 to 0.999, not {confidence:g}")


class Estimate(NamedTuple):
    """A value for each sample, and the ends of its interval."""

    value: Floats
    low: Floats
    high: Floats


def _resampled_means(samples: Floats) -> Floats:
    """[samples, RESAMPLES]. The draws depend on the sample size alone, so results repeat."""
    size = samples.shape[1]
    random = np.random.Generator(np.random.PCG64(size))
    step = max(1, _BLOCK // size)
    means = np.empty((len(samples), RESAMPLES))
    for start in range(0, RESAMPLES, step):
        draws = random.integers(size, size=(min(step, RESAMPLES - start), size))
        slots = draws + size * np.arange(len(draws))[:, None]
        counts = np.bincount(slots.ravel(), minlength=slots.size).reshape(-1, size).astype(float)
        means[:, start : start + len(draws)] = samples @ counts.T / size
    return means


def _bca_offsets(centred: Floats, confidence: float) -> Floats:
    """[2, samples]: the ends of Efron's bias-corrected and accelerated interval, less the mean."""
    scale = np.abs(centred).max(axis=1)
    unit = centred / scale[:, None]
    means = np.sort(_resampled_means(unit), axis=1)
    below = ((means < -1e-12).mean(axis=1) + (means < 1e-12).mean(axis=1)) / 2
    bias = ndtri(below.clip(1 / RESAMPLES, 1 - 1 / RESAMPLES))
    acceleration = (unit**3).sum(axis=1) / (6 * (unit**2).sum(axis=1) ** 1.5)
    shifted = bias + ndtri((1 + confidence) / 2) * np.array([[-1.0], [1.0]])
    level = ndtr(bias + shifted / np.maximum(1 - acceleration * shifted, 1e-9))
    ranks = np.rint(level * (RESAMPLES - 1)).astype(int)
    offsets: Floats = means[np.arange(len(means)), ranks] * scale
    return offsets


def mean_interval(samples: Floats, confidence: float = CONFIDENCE) -> Estimate:
    """Each row's mean, with its BCa bootstrap interval widened to contain Student's.

    BCa follows skew but covers too seldom with tens of seeds (93% for 95% on 40 normal values, 83%
    on 5); Student's interval mends that. One value has no interval: NaN.
    """
    size = samples.shape[1]
    mean = samples.mean(axis=1)
    if size < 2:
        return Estimate(mean, np.full_like(mean, np.nan), np.full_like(mean, np.nan))
    centred = np.sort(samples, axis=1) - mean[:, None]
    critical = stdtrit(size - 1, (1 + confidence) / 2)  # of Student's distribution
    half = critical * centred.std(axis=1, ddof=1) / math.sqrt(size)
    down, up = -half, half.copy()
    # A resample's mean lies within the data, so BCa cannot pass an interval that holds them all.
    rows = np.flatnonzero((half > 0) & (np.abs(centred).max(axis=1) > half))
    step = _BLOCK // RESAMPLES
    for start in range(0, len(rows), step):
        block = rows[start : start + step]
        offsets = _bca_offsets(centred[block], confidence)
        down[block] = np.minimum(down[block], offsets[0])
        up[block] = np.maximum(up[block], offsets[1])
    return Estimate(mean, mean + down, mean + up)


def quartiles(samples: Floats) -> Estimate:
    """Each row's median, between its first and third quartiles."""
    low, median, high = np.quantile(samples, [0.25, 0.5, 0.75], axis=1)
    return Estimate(median, low, high)


def interquartile_mean(samples: Floats) -> Floats:
    """Each row's mean without its lowest and highest quarter, rounded down."""
    size = samples.shape[1]
    middle: Floats = np.sort(samples, axis=1)[:, size // 4 : size - size // 4].mean(axis=1)
    return middle


class Replicates(NamedTuple):
    """The pooled instance and the seed of each of some values."""

    instance: Integers
    seed: Integers

    def at(self, places: Integers | Mask) -> "Replicates":
        return Replicates(self.instance[places], self.seed[places])


def _split(groups: Integers, by: Integers) -> tuple[Integers, Integers]:
    """Each value's part, where groups are split by a second number; and each part's group."""
    found, codes = np.unique(by, return_inverse=True)
    parts, part = np.unique(groups * len(found) + codes, return_inverse=True)
    return part, parts // max(len(found), 1)


class _Units(NamedTuple):
    """What the groups of pooled values are taken to be samples of."""

    values: Floats  # the mean of each instance; but the values themselves, in a group of one
    groups: Integers
    instances: Integers  # of each group
    seeds: Integers  # of each group
    seed_variance: Floats  # what sharing their seeds adds to the variance of the instances' mean

    @classmethod
    def of(cls, values: Floats, groups: Integers, count: int, replicates: Replicates) -> "_Units":
        """Instances and seeds are crossed random effects.

        With I instances of J seeds, the seeds add (MS_seed - MS_residual) / (I J), or 0 if that is
        negative. It is summed here as covariances between instances, which allows for gaps.
        """
        instance, instance_group = _split(groups, replicates.instance)
        seed, seed_group = _split(groups, replicates.seed)
        instances = np.bincount(instance_group, minlength=count)
        seeds = np.bincount(seed_group, minlength=count)
        sizes = np.bincount(instance)
        means = np.bincount(instance, values) / sizes
        parts = (values - means[instance]) / (sizes[instance] * instances[groups])
        products = np.bincount(seed, parts) ** 2 - np.bincount(seed, parts**2)
        unbiased = instances * seeds / np.maximum((instances - 1) * (seeds - 1), 1)
        variance = np.maximum(np.bincount(seed_group, products, count) * unbiased, 0)
        several, alone = instances[instance_group] > 1, instances[groups] == 1
        return cls(
            np.concatenate([means[several], values[alone]]),
            np.concatenate([instance_group[several], groups[alone]]),
            instances,
            seeds,
            variance,
        )


class Samples:
    """The finite values of each of `count` groups. A group with none has NaN for every estimate.

    With `replicates`, the estimates of a group of several instances are of the instances' means.
    """

    def __init__(
        self, values: Floats, groups: Integers, count: int, replicates: Replicates | None = None
    ) -> None:
        finite = np.isfinite(values)
        values, groups = values[finite], groups[finite]
        self.sizes: Integers = np.bincount(groups, minlength=count)
        units = _Units(values, groups, np.minimum(self.sizes, 1), self.sizes, np.zeros(count))
        if replicates is not None:
            units = _Units.of(values, groups, count, replicates.at(finite))
        self.instances, self.seeds = units.instances, units.seeds
        self._values = units.values[np.argsort(units.groups, kind="stable")]
        self._units: Integers = np.bincount(units.groups, minlength=count)
        self._seed_variance = units.seed_variance
        self._widening: Floats = np.ones(count)

    def overlapping(self, overlap: Floats | float) -> "Samples":
        """With Nadeau and Bengio's correction, for values that come from subsamples of one sample.

        Where each of J values takes n of the same N rows, `overlap` is n / (N - n), and the mean's
        variance about the population's value is taken as (1 / J + overlap) times the values' own.
        """
        corrected = copy.copy(self)
        corrected._widening = np.sqrt(1 + self.sizes * overlap)
        return corrected

    @classmethod
    def of_rows(cls, matrix: Floats, replicates: Replicates | None = None) -> "Samples":
        """A group for each row. `replicates` are those of the columns."""
        rows, columns = np.indices(matrix.shape).reshape(2, -1)
        return cls(matrix.ravel(), rows, len(matrix), replicates and replicates.at(columns))

    def _by_size(self) -> Iterator[tuple[Integers, Floats]]:
        starts = np.cumsum(self._units) - self._units
        for size in np.unique(self._units[self._units > 0]):
            groups = np.flatnonzero(self._units == size)
            yield groups, self._values[starts[groups, None] + np.arange(size)]

    def _blank(self) -> Floats:
        return np.full((3, len(self.sizes)), np.nan)

    def mean(self) -> Floats:
        """The mean alone, which takes no resampling."""
        result: Floats = self._blank()[0]
        for groups, samples in self._by_size():
            result[groups] = samples.mean(axis=1)
        return result

    def mean_interval(self, confidence: float = CONFIDENCE) -> Estimate:
        result = self._blank()
        for groups, samples in self._by_size():
            result[:, groups] = mean_interval(samples, confidence)
        if (shared := self._seed_variance > 0).any():
            half = stdtrit(self._freedom(), (1 + confidence) / 2) * self.standard_error()
            result[1, shared] = np.minimum(result[1], result[0] - half)[shared]
            result[2, shared] = np.maximum(result[2], result[0] + half)[shared]
        wide = self._widening > 1
        result[1:, wide] += (result[1:] - result[0])[:, wide] * (self._widening[wide] - 1)
        return Estimate(*result)

    def _units_error(self) -> Floats:
        result: Floats = self._blank()[0]
        for groups, samples in self._by_size():
            if (size := samples.shape[1]) > 1:
                result[groups] = samples.std(axis=1, ddof=1) / math.sqrt(size)
        return result

    def standard_error(self) -> Floats:
        """Of the mean. One value has none."""
        return np.asarray(np.hypot(self._units_error(), self._seed_variance**0.5) * self._widening)

    def _freedom(self) -> Floats:
        """The degrees of freedom of the standard error: Satterthwaite's, where it has two parts."""
        with np.errstate(divide="ignore", invalid="ignore"):
            share = self._seed_variance / (self._seed_variance + self._units_error() ** 2)
            both = 1 / ((1 - share) ** 2 / (self._units - 1) + share**2 / (self.seeds - 1))
        return np.where(share > 0, both, self._units - 1)

    def p_value(self) -> Floats:
        """Of Student's two-sided test that the mean is 0. It is 1 where there is no test."""
        with np.errstate(divide="ignore", invalid="ignore"):
            score = np.abs(self.mean()) / self.standard_error()
        p_values: Floats = np.nan_to_num(2 * stdtr(self._freedom(), -score), nan=1.0)
        return p_values

    def quartiles(self) -> Estimate:
        result = self._blank()
        for groups, samples in self._by_size():
            result[:, groups] = quartiles(samples)
        return Estimate(*result)

    def interquartile_mean(self) -> Floats:
        result: Floats = self._blank()[0]
        for groups, samples in self._by_size():
            result[groups] = interquartile_mean(samples)
        return result


def holm_confidence(p_values: Floats, confidence: float) -> float:
    """The level at which single tests reject just what Holm's step-down procedure rejects."""
    left = np.arange(len(p_values), 0, -1)
    standing = left[np.sort(p_values) > (1 - confidence) / left]
    return 1 - (1 - confidence) / int(standing.max(initial=1))


def critical_rank_difference(methods: int, problems: int, confidence: float) -> float:
    """Nemenyi's: the least difference of two mean ranks that chance does not explain."""
    from scipy.stats import studentized_range  # slow to import, and seldom needed

    spread = math.sqrt(methods * (methods + 1) / (12 * problems))
    return float(studentized_range.ppf(confidence, methods, np.inf)) * spread


def ratio_terms(top: Floats, bottom: Floats, groups: Integers, count: int) -> Floats:
    """Values with the mean and the standard error of each group's R = mean(top) / |mean(bottom)|.

    They are the delta method's terms, R + (top - R bottom sign(mean(bottom))) / |mean(bottom)|.
    """
    known = np.isfinite(top) & np.isfinite(bottom)
    top, bottom = np.where(known, top, np.nan), np.where(known, bottom, np.nan)
    scale = Samples(bottom, groups, count).mean()[groups]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = Samples(top, groups, count).mean()[groups] / np.abs(scale)
        terms: Floats = ratio + (top - ratio * bottom * np.sign(scale)) / np.abs(scale)
    return terms


def slope_terms(x: Floats, samples: Floats, replicates: Replicates | None = None) -> Floats:
    """Values, one a seed, whose mean is the least-squares slope of log mean against log x.

    samples is [x, seed], with positive row means. The spread is the delta method's, so it allows
    for a seed's results at different x being correlated.
    """
    centred = np.log(x) - np.log(x).mean()
    weights = centred / (centred @ centred)
    means = Samples.of_rows(samples, replicates).mean()
    terms: Floats = weights @ np.log(means) + weights @ (samples / means[:, None] - 1)
    return terms


def line_fits(
    x: Floats, samples: Floats, confidence: float, replicates: Replicates | None = None
) -> bool:
    """Whether log mean is a line in log x, of which two points are no evidence.

    It is not where some point lies clearly, and by more than 5%, off the least-squares line.
    """
    if len(x) < 3:
        return False
    design = np.vander(np.log(x), 2)
    means = Samples.of_rows(samples, replicates).mean()[:, None]
    terms = np.log(means) + samples / means - 1
    line = design @ np.linalg.lstsq(design, terms, rcond=None)[0]
    residuals = Samples.of_rows(terms - line, replicates)
    clear = residuals.p_value() < (1 - confidence) / len(x)
    off = np.abs(residuals.mean()) > _BEND
    return not (off & (clear | (samples.shape[1] < 2))).any()
