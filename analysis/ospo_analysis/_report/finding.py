"""What a sweep shows, in words. No sentence claims more than the paired intervals support."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from .._data.distinct import count_once
from .._data.keys import CASE, capitalized, levels, plural, records
from .._data.results import Results, describe_shared, distinct_failures, names_of
from .._numbers import interval, number
from .._statistics.caveats import caveats
from .._statistics.logs import is_population, log_words, replayed_cells
from .._statistics.metrics import find_outliers, telling_keys
from .._statistics.overruns import overruns_of
from .._statistics.pairs import NO_BASELINE, Cells, Paired, pair_noun, share_of
from .._statistics.reference import is_unfair
from .._statistics.standings import Standings
from .._tables.sheet import Column, Sheet
from .builds import builds_note

_FEW_SEEDS = 10
_MOST_LISTED = 4


@dataclass(frozen=True)
class Verdict:
    """A setting's method with the best value, against the rival hardest to tell from it."""

    case: str  # empty unless cases are swept
    setting: str
    number: int  # of the setting
    leader: str
    value: float
    decimals: int
    rival: str
    lead: tuple[float, float, float]  # how much worse the rival is, and that figure's interval
    won: int
    pairs: int
    clear: bool  # every rival is clearly worse, with the correction for many comparisons


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str  # a line for each paragraph
    caveats: list[str]
    verdicts: list[Verdict]


def verdicts_of(standings: Standings) -> list[Verdict]:
    """One for each setting in which implementable methods differ."""
    cells, results = standings.cells, standings.results
    names, trials = names_of(results), results.distinct
    contest, estimator = standings.contest, standings.estimator
    rival = contest.ranked & (contest.leader != np.arange(len(cells)))
    rival &= contest.leader != NO_BASELINE
    leaders = np.where(rival, contest.leader, NO_BASELINE)
    behind = estimator.badness(cells).samples_against(leaders)
    lead = behind.mean_interval(estimator.confidence)
    sign = standings.sign[cells.of_trial]
    worse = Paired(cells, sign * estimator.metric.values(trials))
    won = np.nan_to_num(share_of(worse.against(leaders) > 0, worse.against(leaders)))
    # A lead must hold both with overruns charged for, and in the values that a reader sees.
    margin = np.nan_to_num(np.minimum(standings.margin, lead.low), nan=-np.inf)
    badness, setting = contest.score, cells.settings()
    settings = records(cells.table, telling_keys(results))

    verdicts = []
    for each in np.unique(setting[rival]):
        rivals = np.flatnonzero(rival & (setting == each))
        closest = rivals[np.lexsort((badness[rivals], margin[rivals]))[0]]
        leader, pairs = leaders[closest], int(behind.sizes[closest])
        verdicts.append(
            Verdict(
                case=settings[leader].get(CASE, ""),
                setting=names.describe(settings[leader]),
                number=each,
                leader=standings.joint_name(leader),
                value=standings.estimate.value[leader],
                decimals=standings.decimals[leader],
                rival=standings.joint_name(closest),
                lead=(lead.value[closest], lead.low[closest], lead.high[closest]),
                won=round(won[closest] * pairs),
                pairs=pairs,
                clear=bool(margin[closest] > 0),
            )
        )
    return verdicts


def _headline(verdicts: list[Verdict], best: str) -> str:
    wins = Counter(verdict.leader for verdict in verdicts if verdict.clear).most_common()
    total = len(verdicts)
    if not wins:
        return f"no method is shown to have the {best}" + (" in any setting." if total > 1 else ".")
    (leader, count), *others = wins
    if total == 1:
        return f"{leader} has the {best}."
    if count == total:
        return f"{leader} has the {best} in {'both' if total == 2 else f'all {total:,}'} settings."
    undecided = total - sum(won for _, won in wins)
    has = "clearly has" if undecided else "has"  # it may also have the best value where unclear
    parts = [f"{leader} {has} the {best} in {count:,} of {total:,} settings"]
    parts += [f"{other} in {won:,}" for other, won in others[:2]]
    if others[2:]:
        parts.append(f"other methods in {sum(won for _, won in others[2:]):,}")
    rest = f" In the other {undecided:,}, no method is clearly ahead." if undecided else ""
    return "; ".join(parts) + "." + rest.replace("other 1,", "other one,")


def _detail(verdict: Verdict, standings: Standings) -> str:
    value, lead, low, high = (number(v, verdict.decimals) for v in (verdict.value, *verdict.lead))
    place, estimator = f"at {verdict.setting}, " if verdict.setting else "", standings.estimator
    text = capitalized(
        f"{place}the best {estimator.metric.label} is {value}, for {verdict.leader}."
    )
    if verdict.lead[0] < 0:  # the rival has the better value
        text = capitalized(
            f"{place}on shared seeds, and with overruns charged for, {verdict.leader} comes first. "
            f"Its {estimator.metric.label} is {value}."
        )
    if not low:
        return f"{text} It shares too few seeds with {verdict.rival} for an interval."
    doubt = ""
    if verdict.lead[1] <= 0:
        doubt = ", which does not rule out a tie"
    elif not verdict.clear:
        doubt = ", which chance could give among so many comparisons"
        if overruns_of(standings.results, estimator.metric).measures:
            doubt = ", which chance or overrunning the constraint could give"
    return (
        f"{text} Seed for seed, its lead over {verdict.rival}, its closest rival, is {lead} "
        f"({estimator.level} interval {low} to {high}{doubt}), and it does better on "
        f"{verdict.won:,} of {plural(verdict.pairs, pair_noun(standings.results))}."
    )


def _where(verdicts: list[Verdict], cells: Cells) -> list[str]:
    """Where the settings disagree, those of each outcome that takes few enough words."""
    settings = defaultdict(list)
    for verdict in verdicts:
        outcome = f"{verdict.leader} leads" if verdict.clear else "No method clearly leads"
        settings[outcome].append(verdict.number)
    if not 1 < len(settings) <= _MOST_LISTED:
        return []
    every = np.unique(cells.settings())
    return [
        f"{outcome} at {'; '.join(phrases)}."
        for outcome, numbers in settings.items()
        if len(phrases := cells.describe_settings(np.isin(every, numbers))) <= _MOST_LISTED
    ]


def _examples(verdicts: list[Verdict]) -> list[Verdict]:
    """The last setting of each case."""
    return list({verdict.case: verdict for verdict in verdicts}.values())


def _unranked_cases(standings: Standings, verdicts: list[Verdict]) -> list[str]:
    if CASE not in standings.results.keys or not verdicts:
        return []
    ranked = {verdict.case for verdict in verdicts}
    return [case for case in levels(standings.results.distinct, CASE) if case not in ranked]


def _caveats(standings: Standings, verdicts: list[Verdict]) -> list[str]:
    cells, results, metric = standings.cells, standings.results, standings.estimator.metric
    trials = results.distinct
    failed, unranked = len(distinct_failures(results)), _unranked_cases(standings, verdicts)
    outliers = count_once(trials, find_outliers(trials, metric, cells.of_trial))
    fewest = min((verdict.pairs for verdict in verdicts), default=_FEW_SEEDS)
    unit = "seeds"
    if verdicts and (instances := standings.samples.instances).max() > 1:
        fewest, unit = int(instances[standings.ranked].min()), "instances"
    notes = [
        (results.missing, f"The sweep is unfinished: {results.progress}."),
        (
            failed,
            f"{plural(failed, 'trial')} failed. Leaving them out may flatter the "
            "methods that fail.",
        ),
        *((True, note) for note in caveats(results, metric)),
        (True, standings.seeds_note()),
        (
            unranked,
            "Not ranked, for want of two implementable methods with different results: "
            f"{'; '.join(unranked)}.",
        ),
        (True, builds_note(results)),
        (
            outliers and standings.estimator.statistic == "mean",
            f"Outlying trials ({outliers:,}) count in every mean. The ratio of means is steadier.",
        ),
        (
            1 < fewest < _FEW_SEEDS,
            f"Some comparisons rest on only {fewest} {unit}, so their intervals are rough.",
        ),
        (True, standings.equivalence_note()),
        (verdicts, standings.oracles_note()),
    ]
    return [text for condition, text in notes if condition and text]


def _on_logs(results: Results) -> str:
    """The start of a sentence that holds for the rows that were replayed, and for no others."""
    if not (logs := log_words(results)) or is_population(results):
        return ""
    return (
        f"on {logs} alone, " if replayed_cells(results).all() else f"with {logs} taken as given, "
    )


def _without_rivals(standings: Standings) -> Finding:
    """Where there is nothing to rank: the level in the last cell of the sweep, or of each case."""
    cells, results, estimator = standings.cells, standings.results, standings.estimator
    known = np.flatnonzero(np.isfinite(standings.estimate.value))
    known = known[np.lexsort((cells.settings()[known], standings.contest.ranked[known]))]
    values = records(cells.table, results.keys)
    lasts = sorted({values[cell].get(CASE): cell for cell in known.tolist()}.values())
    statements, intervals = [], []
    for cell in lasts:
        method, setting = describe_shared(results, values[cell])
        value, low, high = (number(c[cell], standings.decimals[cell]) for c in standings.estimate)
        setting += ", where it is disqualified" if standings.contest.disqualified[cell] else ""
        statement = f"the {estimator.metric.label} of {method} is {value} at {setting}."
        statements.append(capitalized(_on_logs(results) + statement))
        place = f" at {values[cell][CASE]}" if lasts[1:] else ""
        intervals += [f"The {estimator.level} interval{place} is {low} to {high}."] * bool(low)
    reason = "No setting has two implementable methods with different results to rank."
    if standings.contest.disqualified.any():
        reason = "No setting has two methods that keep the constraint and differ."
    if np.isnan(standings.contest.score[standings.ranked]).any():
        reason = "No setting has two methods that can be compared seed by seed."
    detail = " ".join([*intervals, reason, estimator.explain(results)])
    return Finding(" ".join(statements), detail, _caveats(standings, []), [])


def find(standings: Standings) -> Finding:
    results, metric = standings.results, standings.estimator.metric
    verdicts = verdicts_of(standings)
    if not verdicts and is_unfair(results, metric):
        headline = f"{metric.title} cannot rank these methods."
        return Finding(headline, standings.estimator.explain(results), _caveats(standings, []), [])
    if not verdicts:
        return _without_rivals(standings)
    best = standings.by_sense("lowest", "highest") or "best"
    headline = _headline(verdicts, f"{best} {metric.label}")
    scope = ["implementable methods"] if standings.oracles_note() else []
    scope += ["methods that keep the constraint"] if standings.contest.disqualified.any() else []
    scope += ["the trials that finished"] if results.missing or results.failed else []
    if opening := _on_logs(results) + (f"among {' and '.join(scope)}, " if scope else ""):
        headline = capitalized(opening) + headline
    elif any(verdict.clear for verdict in verdicts):  # it starts with the leader
        headline = names_of(results).capitalized(headline)
    else:
        headline = capitalized(headline)
    examples = _examples(verdicts)
    if examples[_MOST_LISTED:]:  # of many cases, no few would be a fair sample
        paragraphs = ["The report's tables give each case."]
    else:
        paragraphs = [_detail(each, standings) for each in examples]
    rest = [*_where(verdicts, standings.cells), standings.estimator.explain(results)]
    detail = "\n".join([*paragraphs, " ".join(rest)])
    return Finding(headline, detail, _caveats(standings, verdicts), verdicts)


def verdicts_sheet(verdicts: list[Verdict], standings: Standings) -> Sheet:
    def words(heading: str, cells: list[str]) -> Column:
        return Column(heading, cells, numeric=False)

    estimator = standings.estimator
    values = [
        words("Best method", [each.leader for each in verdicts]),
        Column(estimator.metric.title, [number(v.value, v.decimals) for v in verdicts]),
        words("Closest rival", [each.rival for each in verdicts]),
        Column("Lead", [number(each.lead[0], each.decimals) for each in verdicts]),
        Column(
            f"{estimator.level} interval", [interval(*v.lead[1:], v.decimals) for v in verdicts]
        ),
        Column(
            f"{pair_noun(standings.results).title()}s won",
            [f"{each.won} of {each.pairs}" for each in verdicts],
        ),
        words("Clear", ["yes" if each.clear else "no" for each in verdicts]),
    ]
    caption = (
        "The basis of the finding. A lead is clear where every other implementable method is "
        f"clearly worse ({standings.correction}). The closest rival is the hardest to tell from "
        "the best method. The interval shown has no correction."
    )
    labels = [words("Setting", [each.setting for each in verdicts])]
    return Sheet([each for each in labels if any(each.cells)], values, caption)
