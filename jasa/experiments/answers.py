"""Calling a design on the trials of a batch, and checking its answers all at once.

Checking each answer apart would cost more than most designs do. Instead the trials are laid side by
side as one large allocation, each on annotators and sub-channels of its own.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jasa.experiments.points import Batch
from jasa.experiments.settings import within
from jasa.experiments.user_code import Function, describe, keywords_of
from jasa.model import checks, feasibility
from jasa.model.allocation import Allocation
from jasa.model.checks import Floats, Ints
from jasa.model.clusters import Clusters
from jasa.model.tolerance import exceeds

Columns = dict[str, NDArray[Any]]  # named numbers, with a row for each trial
_EXPECTED = (
    "expected a list of jasa.Cluster(annotators, rate_index, subchannels) with annotators and "
    "subchannels as lists of indices, an allocation, or a dict of named numbers"
)


class Answers:
    """The answers of a batch's trials at one budget. Each is copied into flat lists as it comes."""

    def __init__(self, batch: Batch, budget: int) -> None:
        self.batch, self.budget = batch, budget
        self.scores: dict[str, Any] = defaultdict(list)  # the design's own numbers
        self.ends = [0]  # how many clusters there are before each trial, and after the last
        self._rates: list[int] = []
        self._sizes: list[int] = []
        self._widths: list[int] = []
        self._members: list[int] = []
        self._channels: list[int] = []
        self._powers: dict[int, Floats] = {}  # by the trial's row in the batch
        self._special: dict[int, Allocation] = {}  # those that need checks of their own

    def add_all(self, given: Any) -> None:
        """What a batched design returns: arrays of scores, or an answer for each trial."""
        trials = self.batch.trials
        if isinstance(given, Mapping):
            self.scores |= given
        elif not isinstance(given, list | tuple) or (given and np.isscalar(given[0])):
            self.scores["throughput"] = given
        elif len(given) != len(trials):
            raise ValueError(f"it returned {len(given)} answers for {len(trials)} trials")
        else:
            for answer, trial in zip(given, trials, strict=True):
                self.add(answer, trial)

    def add(self, answer: Any, trial: int) -> None:
        try:  # `within` would cost more than a quick design does.
            if isinstance(answer, dict):
                for name, value in answer.items():
                    if name not in ("clusters", "powers"):
                        self.scores[name].append(value)
                if answer and "clusters" not in answer and "powers" not in answer:
                    return
                self._add_powers(answer.get("powers"))
                answer = answer.get("clusters")
            if isinstance(answer, Allocation):
                self._add_allocation(answer)
            else:
                self._add_clusters(answer)
        except ValueError as error:
            raise ValueError(f"{self.place(trial)}: {error}") from None
        self.ends.append(len(self._rates))

    def _add_clusters(self, clusters: Any) -> None:
        try:
            for who, rate, where in clusters:
                who, where = [*who], [*where]
                self._rates.append(rate)
                self._sizes.append(len(who))
                self._widths.append(len(where))
                self._members += who
                self._channels += where
        except (TypeError, ValueError) as error:
            raise ValueError(f"infeasible allocation: {_EXPECTED} ({error})") from None

    def _add_allocation(self, allocation: Allocation) -> None:
        clusters = allocation.clusters
        if isinstance(clusters, Clusters) and clusters.channels is None:
            widths = clusters.widths.tolist()
            self._rates += clusters.rate_indices.tolist()
            self._sizes += clusters.sizes.tolist()
            self._widths += widths
            self._members += clusters.members.tolist()
            self._channels += range(sum(widths))
        else:
            self._add_clusters(clusters)
        self._add_powers(allocation.powers)
        if type(allocation) is not Allocation or allocation.accounting != "annotator":
            # Beams and skills are judged by the draw's own arrays, where it has them.
            draws, row = self.batch.draws, len(self.ends) - 1
            true = {x.name: draws[x.name][row] for x in fields(allocation) if x.name in draws}
            if true or allocation.accounting != "annotator":
                self._special[row] = replace(allocation, **self._setting(row), **true)

    def _add_powers(self, powers: Any) -> None:
        if powers is not None:
            if self.batch.gains.ndim == 3:
                raise ValueError("power control is not modelled on a frequency-selective channel")
            powers = checks.real_array("powers", powers, "annotators")
            if len(powers) != self.batch.point.annotators:
                feasibility.check_powers(powers, self.batch.point.annotators)
            self._powers[len(self.ends) - 1] = powers.copy()

    def _setting(self, row: int) -> dict[str, Any]:
        """The experiment's gains, system and budgets, which replace any that a design assumed."""
        point = self.batch.point
        budgets = {"subchannels": self.budget, "power_budget": point.power_budget}
        return {"gains": self.batch.gains[row], "system": point.system, **budgets}

    @property
    def has_clusters(self) -> bool:
        return len(self.ends) > 1

    @property
    def optimum(self) -> str | None:
        """The exact design to compare these answers with."""
        if self._special:
            paid_once = all(each.accounting == "cluster" for each in self._special.values())
            return "cluster-power" if paid_once else None
        if self.batch.gains.ndim == 3:
            return "selective-exact"
        return "joint-power" if self._powers else "optimal"

    def verify(self) -> None:
        """Raise a ValueError that names the first trial whose answer breaks a constraint."""
        if self._special or not self._all_feasible():
            for row, trial in enumerate(self.batch.trials):
                with within(self.place(trial)), within("infeasible allocation"):
                    self._allocation(row).verify()

    def place(self, trial: int) -> str:
        return f"trial {trial}, K = {self.batch.point.annotators}, L = {self.budget}"

    def _allocation(self, row: int) -> Allocation:
        if row in self._special:
            return self._special[row]
        first, last = self.ends[row : row + 2]
        member, channel, triples = sum(self._sizes[:first]), sum(self._widths[:first]), []
        for m in range(first, last):
            who = self._members[member : (member := member + self._sizes[m])]
            where = self._channels[channel : (channel := channel + self._widths[m])]
            triples.append((who, self._rates[m], where))
        return Allocation(Clusters.of(triples), powers=self._powers.get(row), **self._setting(row))

    def _all_feasible(self) -> bool:
        point, trials = self.batch.point, len(self.batch.trials)
        snr = self.batch.gains.copy()
        if self._powers:
            powers = np.array(list(self._powers.values()))
            if not checks.all_linear(powers) or exceeds(powers.sum(1), point.power_budget).any():
                return False
            snr[list(self._powers)] *= powers
        if not self._rates:
            return True
        try:
            rates = _indices(self._rates, below=len(point.system.rates))
            members = _indices(self._members, below=point.annotators)
            channels = _indices(self._channels, below=self.budget)
            sizes, widths, rows = np.array(self._sizes), np.array(self._widths), self._rows()
            members += rows.repeat(sizes) * point.annotators
            apart = channels + rows.repeat(widths) * (span := channels.max() + 1)
            large = Clusters(rates, sizes, widths, members, apart)
            feasibility.check_disjoint(large, trials * point.annotators, trials * span)
            feasibility.check_votes(large, point.system)
            everyone = snr.reshape(-1, *snr.shape[2:])
            feasibility.check_reception(replace(large, channels=channels), everyone, point.system)
        except ValueError:
            return False
        return True

    def own_scores(self) -> Columns:
        """The design's named numbers, once it is sure that each trial has one of each."""
        trials, scores = self.batch.trials, {}
        if len(self.ends) - 1 not in (0, len(trials)):
            raise ValueError("it must return clusters in every trial, or in none")
        for name, values in self.scores.items():
            try:
                array = np.array(values)
            except ValueError:
                array = np.array(None)
            if not isinstance(name, str) or array.dtype.kind not in "biuf" or array.ndim != 1:
                raise ValueError(
                    f"{name!r} must be one number for each trial; the keys that may hold anything "
                    "else are 'clusters' and 'powers'"
                )
            if len(array) != len(trials):
                raise ValueError(
                    f"it gave {len(array)} values of {name!r} for {len(trials)} trials"
                )
            if not (finite := np.isfinite(array)).all():
                row = finite.argmin()
                raise ValueError(f"{self.place(trials[row])}: {name!r} is {array[row]}")
            scores[name] = array.astype(float if array.dtype.kind == "f" else int)
        if not scores and not self.has_clusters:
            raise ValueError("it returned neither clusters nor named numbers")
        return scores

    def _rows(self) -> Ints:
        """The row of the trial that each cluster belongs to."""
        return np.arange(len(self.ends) - 1).repeat(np.diff(self.ends))

    def usage(self) -> Columns:
        rows, trials = self._rows(), len(self.ends) - 1
        power = np.full(trials, np.nan)
        for row, powers in self._powers.items():
            power[row] = self._special[row].power_used if row in self._special else powers.sum()
        mix = np.zeros((trials, len(self.batch.point.system.rates)), int)
        np.add.at(mix, (rows, np.array(self._rates, int)), 1)
        annotators = np.bincount(rows, self._sizes, trials).astype(int)
        subchannels = np.bincount(rows, self._widths, trials).astype(int)
        return usage_columns(annotators, subchannels, power, mix)


def usage_columns(annotators: Ints, subchannels: Ints, power: Floats, mix: Ints) -> Columns:
    """The throughput and resources of each trial. ``mix`` counts its clusters at each rate."""
    used = {"annotators_used": annotators, "subchannels_used": subchannels, "power_used": power}
    types = {f"type_{n + 1}": each for n, each in enumerate(mix.T)}
    return {"throughput": sum(types.values()), **used, **types}


def _indices(values: list[Any], below: int) -> Ints:
    array = np.array(values)
    if array.dtype.kind not in "iu" or array.ndim != 1 or array.min() < 0 or array.max() >= below:
        raise ValueError("these are not indices in range")
    return array.astype(int)


def answers_of(
    design: Function, batch: Batch, budget: int, own: Mapping[str, Any], batched: bool = False
) -> Answers:
    """Call the design with the arguments that it names. ``own`` has the user's values for some."""
    answers, point, wanted = Answers(batch, budget), batch.point, keywords_of(design, 3)
    offered = {"power_budget": point.power_budget, "target_snr": point.target_snr}
    keywords = {key: offered[key] for key in offered if key in wanted} | dict(own)
    gains = batch.gains.copy()  # The design may write to its arrays.
    arrays = {name: batch.draws[name].copy() for name in point.channel.arrays if name in wanted}
    rows: Iterable[Any] = [slice(None)] if batched else range(len(gains))
    for trial, row in zip(batch.trials, rows, strict=False):
        for name, array in arrays.items():
            keywords[name] = array[row]
        if "rng" in wanted:
            stream = np.random.SeedSequence(batch.seed, spawn_key=(trial,))
            keywords["rng"] = np.random.default_rng(stream)
        try:
            answer = design(gains[row], budget, point.system, **keywords)
        except Exception as error:
            raise ValueError(f"{answers.place(trial)}: {describe(error)}") from error
        if batched:
            answers.add_all(answer)
        else:
            answers.add(answer, trial)
    return answers
