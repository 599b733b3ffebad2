"""The `auto` solver against its baselines. Takes about 25 minutes and needs PAM_TEST_DATA and spopt."""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from benchmarks.baselines import Result, run_baselines
from benchmarks.references import TABLE_1, case, data_folder, or_library, reference
from benchmarks.runs import Run, run
from benchmarks.tables import RESULTS, table, write_page
from pam_core import Formulation, Instance, Plan, Scenario, Status
from pam_core.solving.precompiling import precompile

_Item = TypeVar("_Item")
_Case = tuple[Instance, Scenario]
_CBC, _HIGHS = "Printed model, CBC", "Compact model, HiGHS"


def _figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.0f}"


def _gap(plan: Plan) -> str:
    return "proven" if plan.status == Status.OPTIMAL else "none" if plan.gap is None else f"{plan.gap:.2%}"


def _time(result: Result) -> str:
    return "did not run" if not result.ran else f"{result.seconds:.2f}" if result.proven else f"> {result.seconds:.0f}"


def _share(ours: float | None, theirs: float | None) -> str:
    return "–" if not ours or not theirs else f"{ours / theirs:.3g}"


class Sections:
    """Each public method measures one page and returns its paragraphs."""

    def __init__(self, quick: bool) -> None:
        self._quick = quick

    def _some(self, items: Sequence[_Item]) -> Sequence[_Item]:
        return items[:2] if self._quick else items

    def _limited(self, scenario: Scenario, seconds: float) -> Scenario:
        return replace(scenario, time_limit=min(seconds, 3) if self._quick else seconds)

    def _ours(self, cases: list[_Case], seconds: float, *, watch_memory: bool = False) -> list[Run]:
        return [run(instance, self._limited(rules, seconds), watch_memory=watch_memory) for instance, rules in cases]

    def _theirs(self, names: list[str], cases: list[_Case], seconds: float) -> list[list[Result]]:
        """Per baseline, per case."""
        jobs = [(name, instance, self._limited(rules, seconds)) for name in names for instance, rules in cases]
        results = run_baselines(jobs)
        return [results[start : start + len(cases)] for start in range(0, len(jobs), len(cases))]

    def case_study(self) -> list[str]:
        """The case study: m1–m4 and m6"""
        keys = self._some([(name, model) for name in ("m1", "m2", "m3", "m4", "m6") for model in "1234"])
        cases = [case(*key) for key in keys]
        ours, (cbc, highs) = self._ours(cases, 60), self._theirs(["cbc", "highs"], cases, 20)
        ratios = [theirs.seconds / own.plan.seconds for own, theirs in zip(ours, cbc, strict=True)]
        proven = sum(own.plan.status == Status.OPTIMAL for own in ours)
        mean = statistics.geometric_mean(ratios) if min(ratios) else 0
        rows = [
            (
                *key,
                _figure(own.plan.objective),
                _gap(own.plan),
                f"{own.plan.seconds:.2f}",
                *map(_time, others),
                f"{r:.1f}",
            )
            for key, own, r, *others in zip(keys, ours, ratios, cbc, highs, strict=True)
        ]
        return [
            f"{proven} of {len(ours)} are proven, {mean:.1f} times as fast as CBC in the geometric mean and"
            f" {min(ratios):.1f} times at least.",
            "Seconds to a proof, building the model included. Baselines stop at 20 s and then count as 20 s.",
            table(["Case", "Model", "Objective", "Gap", "auto", _CBC, _HIGHS, "CBC ÷ auto"], rows),
        ]

    def table1(self) -> list[str]:
        """Table 1: OR-Library's capacitated p-median set"""
        numbers = self._some(list(TABLE_1))
        cases = [or_library(data_folder(), number, "2" if TABLE_1[number].excess else "1") for number in numbers]
        ours, baselines = self._ours(cases, 60), self._theirs(["cbc", "highs", "spopt"], cases, 15)
        found = [own.seconds_to(TABLE_1[number].objective) for number, own in zip(numbers, ours, strict=True)]
        unproven = [number for number, own in zip(numbers, ours, strict=True) if own.plan.status != Status.OPTIMAL]
        total, totals = sum(own.plan.seconds for own in ours), [sum(r.seconds for r in each) for each in baselines]
        best = min((t for t, each in zip(totals, baselines, strict=True) if all(r.ran for r in each)), default=0)
        rows = [
            (
                number,
                _figure(own.plan.objective),
                _gap(own.plan),
                f"{at:.2f}",
                f"{own.plan.seconds:.2f}",
                *map(_time, rest),
            )
            for number, own, at, *rest in zip(numbers, ours, found, *baselines, strict=True)
        ]
        rows.append(("Total", "", "", "", f"{total:.1f}", *(f"{seconds:.0f}" for seconds in totals)))
        return [
            f"{len(ours) - len(unproven)} of {len(ours)} are proven, in total {best / total:.1f} times as fast as the"
            f" best baseline. Each published optimum is found within {max(found):.1f} s.",
            "Model 1, or model 2 where model 1 is infeasible. Seconds to a proof. Baselines stop at 15 s and then count"
            " as 15 s, so the ratio is a floor.",
            table(["Instance", "Objective", "Gap", "auto: found", "auto", _CBC, _HIGHS, "spopt, CBC"], rows),
        ]

    def tight(self) -> list[str]:
        """The tight cases: m5 and m7"""
        keys = self._some([(name, model) for model in "24" for name in ("m5", "m7")])
        cases = [case(*key) for key in keys]
        seeded = [
            self._ours([(instance, replace(rules, seed=seed)) for seed in range(3)], 45) for instance, rules in cases
        ]
        rows = []
        for key, runs, *others in zip(keys, seeded, *self._theirs(["cbc", "highs"], cases, 45), strict=True):
            for seed, plan in enumerate(own.plan for own in runs):
                figures = plan.objective, plan.total_excess, plan.bound, *(result.objective for result in others)
                ratio = _share(plan.objective, others[-1].objective)
                rows.append((*key, seed, _gap(plan), *map(_figure, figures), ratio))
        first = max(own.seconds_to() for runs in seeded for own in runs)
        return [
            f"After 45 s each; the baselines run once. The first plan comes within {first:.1f} s.",
            "HiGHS has none where it got no further than every unit in one city, which a soft radius always allows.",
            table(["Case", "Model", "Seed", "Gap", "Plan", "Excess (km)", "Bound", _CBC, _HIGHS, "auto ÷ HiGHS"], rows),
        ]

    def fewest(self) -> list[str]:
        """Fewest units for the 142 cities"""
        cases = [case(name, "fewest-units") for name in ("m5", "m7")]
        ours, baselines = self._ours(cases, 10), self._theirs(["cbc", "highs"], cases, 10)
        rows = []
        for (_, rules), own, *others in zip(cases, ours, *baselines, strict=True):
            figures = _figure(own.plan.objective), _gap(own.plan), f"{own.seconds_to(own.plan.objective or 0):.1f}"
            rows.append((_figure(rules.capacity), *figures, *(_figure(result.objective) for result in others)))
        return ["After 10 s each.", table(["Capacity", "auto", "Gap", "Found at (s)", _CBC, _HIGHS], rows)]

    def state(self) -> list[str]:
        """All of Minas Gerais: 853 cities"""
        firm = list(self._some([(units, model) for model in "31" for units in (480, 420)]))
        keys = [*firm, *((units, str(int(model) + 1)) for units, model in firm), (None, "fewest-units")]
        cases = [(reference("mg853"), Scenario(formulation=Formulation(model), units=units)) for units, model in keys]
        ours = dict(zip(keys, self._ours(cases, 45, watch_memory=True), strict=True))
        highs = dict(zip(firm, self._theirs(["highs"], cases[: len(firm)], 45)[0], strict=True))
        rows = []
        for key, own in ours.items():
            plan, theirs = own.plan, highs[key].objective if key in highs else None
            figures = _figure(plan.objective), _figure(plan.bound), _gap(plan), f"{own.seconds_to():.1f}"
            baseline = _figure(theirs) if key in highs else "–", _share(plan.objective, theirs)
            rows.append((key[1], key[0] or "–", *figures, _figure(own.megabytes), *baseline))
        return [
            "After 45 s each. HiGHS runs on models 1 and 3 only. The printed model, with 727,609 pairs, is not run.",
            table(["Model", "Units", "Plan", "Bound", "Gap", "First plan (s)", "MB", _HIGHS, "auto ÷ HiGHS"], rows),
        ]


def main() -> None:
    names = ["case-study", "table1", "tight", "fewest", "state"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="the sections to run")
    parser.add_argument("--quick", action="store_true", help="a few short runs, written to a temporary folder")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp()) if options.quick else RESULTS
    # As in a running app: the compiled loops are cached and the solver's parent process is up.
    precompile()
    run(*case("m1", "3"))
    for name in options.only:
        section: Callable[[], list[str]] = getattr(Sections(options.quick), name.replace("-", "_"))
        command = f"python -m benchmarks.solver --only {name}"
        print(write_page(f"solver-{name}", section.__doc__ or name, command, section(), folder).read_text(), flush=True)


if __name__ == "__main__":
    main()
