"""One chunk of trials: draw the channels, and let each design answer at every point."""

import io
import json
import math
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jasa.experiments.answers import Answers, Columns, answers_of
from jasa.experiments.designs import BuiltIn, built_in
from jasa.experiments.experiment import Experiment
from jasa.experiments.points import Batch, batches
from jasa.experiments.settings import BUDGETS, identity, within
from jasa.experiments.user_code import UserCode, keywords_of, takes_any_keyword
from jasa.model.checks import Ints

_TABLE_COLUMNS = {*BUDGETS, "case", "design", "trial", "checked", "score", "gain"}


@dataclass
class Outcome:
    columns: Columns  # each of shape (trials, points), or (trials,) at a single point
    optimum: str | None  # the exact design to compare it with
    own: list[str] = field(default_factory=list)  # the columns that were taken on trust
    # At each point, how many trials match the optimum; NaN if that is unknown.
    at_optimum: list[float] = field(default_factory=lambda: [math.nan])

    def packed(self) -> bytes:
        """A line of JSON, and then the compressed bytes of the columns."""
        arrays = {name: _compact(values).T for name, values in self.columns.items()}
        layout = {name: [array.dtype.str, array.shape] for name, array in arrays.items()}
        body = b"".join(array.tobytes() for array in arrays.values())
        packer = zlib.compressobj(level=1, strategy=zlib.Z_RLE)
        heading = json.dumps(vars(self) | {"columns": layout}).encode()
        return heading + b"\n" + packer.compress(body) + packer.flush()

    @classmethod
    def unpacked(cls, packed: bytes) -> "Outcome":
        line, _, body = packed.partition(b"\n")
        heading, arrays = json.loads(line), io.BytesIO(zlib.decompress(body))
        columns = {}
        for name, (kind, shape) in heading.pop("columns").items():
            data = arrays.read(np.dtype(kind).itemsize * shape[0] * shape[1])
            columns[name] = np.frombuffer(data, kind).reshape(shape).T
        return cls(columns, **heading)

    @classmethod
    def joined(cls, parts: Sequence["Outcome"]) -> "Outcome":
        """Consecutive ranges of trials as one."""
        first = parts[0]
        if len(parts) == 1:
            return first
        for part in parts:
            check_same_names(first.columns, part.columns)
        columns = {
            name: np.vstack([part.columns[name] for part in parts]) for name in first.columns
        }
        at_optimum = np.sum([part.at_optimum for part in parts], axis=0).tolist()
        return cls(columns, first.optimum, first.own, at_optimum)

    def is_close_to(self, other: "Outcome") -> bool:
        """Whether they are equal but for rounding, which the number of BLAS threads can change."""
        return set(self.columns) == set(other.columns) and all(
            np.allclose(values, other.columns[name], rtol=1e-5, atol=0, equal_nan=True)
            for name, values in self.columns.items()
        )


Block = dict[str, Outcome]  # every design's outcome on the same trials


def check_same_names(one: Any, other: Any) -> None:
    if set(one) != set(other):
        raise ValueError(
            f"a design must return the same names each time, but gave {[*one]} and then {[*other]}"
        )


def _compact(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest signed type that holds them."""
    if values.dtype.kind != "i":
        return values
    return values.astype(np.min_scalar_type(-max(int(values.max()), -int(values.min())) - 1))


class Chunk(NamedTuple):
    """What a worker is asked for."""

    trials: range
    designs: tuple[str, ...]
    resources: bool  # whether the designs that can count more quickly must find them as well


def solve_chunk(experiment: Experiment, chunk: Chunk) -> dict[str, bytes]:
    """Each design's outcome, packed."""
    found: dict[str, dict[int, Outcome]] = {name: {} for name in chunk.designs}
    measure = experiment.settings["measure"]
    for batch in batches(experiment.points, chunk.trials, experiment.seed, measure):
        for name in chunk.designs:
            design = experiment.designs[name]
            with within(f"design {name!r}"):
                if isinstance(design, BuiltIn):
                    by_place = _built_in(design, batch, chunk.resources)
                else:
                    by_place = _users(design, batch)
            _compare_with_optimum(by_place, batch)
            found[name] |= by_place
    packed = {}
    for name, by_place in found.items():
        with within(f"design {name!r}"):
            packed[name] = _side_by_side([by_place[place] for place in sorted(by_place)]).packed()
    return packed


def _built_in(design: BuiltIn, batch: Batch, resources: bool) -> dict[int, Outcome]:
    """The outcome at each of the batch's points, by the quickest way that the design has."""
    if design.count and not resources:
        found = [{batch.measure: each} for each in _counts(design, batch).T]
    elif design.usage:
        found = design.usage(batch)
    else:
        found = [answers_of(design.solve, batch, budget, {}).usage() for budget in batch.budgets]
    by_budget = dict(zip(batch.budgets, found, strict=True))
    return {
        place: Outcome(by_budget[point.subchannels], design.optimum)
        for place, point in batch.points.items()
    }


def _counts(design: BuiltIn, batch: Batch) -> Ints:
    """A design's counts, shape (trials, budgets), which are computed once for the batch."""
    if design.count and design.name not in batch.counted:
        batch.counted[design.name] = design.count(batch)
    return batch.counted[design.name]


def _users(design: UserCode, batch: Batch) -> dict[int, Outcome]:
    """The outcome at each of the batch's points. Clusters are verified, and scores are trusted."""
    wanted, takes_any = keywords_of(design.function, 3), takes_any_keyword(design.function)
    by_place: dict[int, Outcome] = {}
    done: dict[object, Outcome] = {}
    with design.importing():
        for place, point in batch.points.items():
            keywords = {k: v for k, v in point.keywords.items() if takes_any or k in wanted}
            asked = (budget := point.subchannels), identity(keywords)
            if asked not in done:  # It may ignore a keyword that is swept for another design.
                answers = answers_of(design.function, batch, budget, keywords, design.batched)
                done[asked] = _checked(answers)
            by_place[place] = done[asked]
    return by_place


def _checked(answers: Answers) -> Outcome:
    scores, usage, optimum = answers.own_scores(), {}, None
    if answers.has_clusters:
        answers.verify()
        usage, optimum = answers.usage(), answers.optimum
    if taken := set(scores) & (_TABLE_COLUMNS | set(usage)):
        raise ValueError(f"{taken.pop()!r} is a column of the table; give it another name")
    return Outcome(usage | scores, optimum, list(scores))


def _compare_with_optimum(by_place: dict[int, Outcome], batch: Batch) -> None:
    """Count the trials that match the optimum, if it has a quick count and is within its limits."""
    exact = built_in(rates=1).get(_optimum(by_place.values()) or "")
    if exact and exact.count and batch.measure == "throughput":
        with suppress(ValueError):
            best = dict(zip(batch.budgets, _counts(exact, batch).T, strict=True))
            for place, outcome in by_place.items():
                if (reached := outcome.columns.get("throughput")) is not None:
                    matches = reached >= best[batch.points[place].subchannels]
                    outcome.at_optimum = [int(np.count_nonzero(matches))]


def _optimum(outcomes: Iterable[Outcome]) -> str | None:
    """A design that controls power anywhere is compared with the optimum that does."""
    names = [each.optimum for each in outcomes]
    return next((name for name in names if name != "optimal"), names[0])


def _side_by_side(points: list[Outcome]) -> Outcome:
    """The outcomes at single points as one, with a column for each point."""
    first = points[0]
    for each in points:
        check_same_names(first.own, each.own)
    if len({"throughput" in each.columns for each in points}) > 1:
        raise ValueError("it must return clusters always, or never")
    # A case with fewer rates than another has no clusters of the later types.
    names = dict.fromkeys(name for each in points for name in each.columns)
    zeros = np.zeros(len(next(iter(first.columns.values()))), int)
    columns = {name: np.array([x.columns.get(name, zeros) for x in points]).T for name in names}
    return Outcome(columns, _optimum(points), first.own, [each.at_optimum[0] for each in points])
