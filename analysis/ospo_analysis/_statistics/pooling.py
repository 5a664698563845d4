"""Taking the values of some keys as instances of one setting."""

from .._data.keys import CASE, group_rows, is_setting
from .._data.results import Results, as_pooled, pooled_keys, tuning_of
from .._errors import AnalysisError, unknown
from .logs import is_population, refuse_pooling
from .metrics import setting_keys


def _with_implied(results: Results, keys: list[str]) -> list[str]:
    """With the keys that change only along with these, as a log's horizon does with its file."""
    trials = results.distinct
    cases = [CASE] if CASE in results.keys and CASE not in keys else []

    def determines(some: list[str], key: str) -> bool:
        return len(group_rows(trials, [*some, key])[1]) == len(group_rows(trials, some)[1])

    others = [key for key in setting_keys(results) if key not in keys]
    return keys + [k for k in others if determines(cases + keys, k) and not determines(cases, k)]


def pool(results: Results, key: str, *keys: str) -> Results:
    """The same trials, with each combination of these keys' values as an instance of its setting.

    A cell's value is then the mean over its instances, of each one's statistic over its seeds.
    Methods are paired by instance and seed, and intervals take the instances as a sample.
    """
    if (tuning := tuning_of(results)) and not tuning.in_earlier_sweep:
        raise AnalysisError("pool first, and then tune")
    if is_population(results):
        raise refuse_pooling()
    wanted = [each for each in dict.fromkeys([key, *keys]) if each != "seed"]
    for each in wanted:
        if each not in (*results.keys, *pooled_keys(results)):
            raise unknown("swept key", each, setting_keys(results))
        if not is_setting(each):
            raise AnalysisError(f"{each} describes a method; only a setting's key can be pooled")
    if not wanted:
        return results
    every = _with_implied(results, list(dict.fromkeys([*pooled_keys(results), *wanted])))
    pooled = as_pooled(results, tuple(every))
    settings = setting_keys(pooled)
    senses = group_rows(pooled.distinct, list(dict.fromkeys([*settings, "problem.sense"])))[1]
    if len(senses) > len(group_rows(pooled.distinct, settings)[1]):
        raise AnalysisError("instances that minimise cannot be pooled with ones that maximise")
    return pooled
