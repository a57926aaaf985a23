"""What ``jasa solve`` answers: a table, JSON, CSV and the picture."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jasa.files import csv_text, write_atomically
from jasa.model.allocation import MAX_LISTED, Allocation
from jasa.readers.snr import Measurements


def check_paths(inputs: Sequence[Path | None], outputs: Sequence[Path | None]) -> None:
    """Refuse outputs that would replace an input or each other, under whatever name."""
    taken = [path for path in inputs if path]
    for path in filter(None, outputs):
        for other in taken:
            both_exist = path.exists() and other.exists()
            if path.samefile(other) if both_exist else path.resolve() == other.resolve():
                raise ValueError(f"writing {path} would overwrite {other}; choose another name")
        # Files are replaced, not written into, which must not happen to a device or a pipe.
        if path.exists() and not path.is_file():
            raise ValueError(f"cannot write {path}: it is not an ordinary file")
        taken.append(path)


def _printable(name: str) -> str:
    """The name with control characters spelt out, so that no terminal obeys them."""
    return name if name.isprintable() else repr(name)[1:-1]


@dataclass(frozen=True)
class Answer:
    """An allocation, the measurements it is for, and the allocation with one more sub-channel."""

    measured: Measurements
    allocation: Allocation
    wider: Allocation | None

    def text(self) -> str:
        lines = [self.allocation.summary(self._names())]
        listed = len(self.allocation.clusters) <= MAX_LISTED
        if not listed:
            lines.append("For every cluster, use --csv or --json.")
        elif self.allocation.clusters and not self._names():
            lines.append("Annotators are counted from 0, in the order of the file.")
        if self.wider:
            where = ", at each annotator's mean SNR," * (self.allocation.gains.ndim == 2)
            proven = self.allocation.optimal and self.wider.optimal
            gain = self._gain(self.wider)
            buys = f"{gain} more object{'s' * (gain > 1)}" if gain else "nothing"
            caveat = "" if proven else " by this method"
            lines.append(f"One more sub-channel{where} would buy {buys}{caveat}.")
        return "\n".join(lines)

    def json(self) -> str:
        allocation = self.allocation
        report = {
            "throughput": allocation.throughput,
            "optimal": allocation.optimal,
            "bound": allocation.bound,
            "annotators": len(self.measured),
            "skipped": self.measured.skipped,
            "subchannels": allocation.subchannels,
            "binding": allocation.binding,
            "obstacle": allocation.obstacle,
            "one_more_subchannel": self.wider and self._gain(self.wider),
            "power_budget": allocation.power_budget,
            "target_snr": allocation.target_snr,
            "clusters": self._clusters(),
        }
        return json.dumps(report, allow_nan=False)

    def csv(self) -> str:
        """A row for each annotator at work, so that every cell holds one name."""
        import pandas as pd

        axis = self.measured.axis
        columns = ["object", "rate_index", "rate", "annotator", axis, "subchannels", "power"]
        rows = [
            (m, c["rate_index"], c["rate"], name, position, " ".join(map(str, c["subchannels"])), p)
            for m, c in enumerate(self._clusters())
            for name, position, p in zip(
                c["annotators"],
                c[f"{axis}s"],
                c.get("powers", [1] * len(c["annotators"])),
                strict=True,
            )
        ]
        table = pd.DataFrame(rows, columns=columns)
        return csv_text(table.assign(annotator=table["annotator"].astype(str).map(_printable)))

    def write(self, json_file: Path | None, csv: Path | None, plot: Path | None) -> None:
        # The picture is the likeliest to be refused, so it goes first: then nothing is half done.
        if plot:
            from jasa.plots.figure import save

            save(self.allocation.plot(self._names()), plot)
        if csv:
            write_atomically(csv, self.csv())
        if json_file:
            write_atomically(json_file, self.json() + "\n")

    def _gain(self, wider: Allocation) -> int:
        # A heuristic can do worse with more, but the extra sub-channel could be left idle.
        return max(0, wider.throughput - self.allocation.throughput)

    def _names(self) -> list[str] | None:
        """What people call the annotators. After a skipped value an index would mislead."""
        measured = self.measured
        if measured.ids:
            return [_printable(name) for name in measured.ids]
        if measured.skipped and measured.snr.ndim == 1:
            return [f"{measured.axis} {position}" for position in measured.positions.tolist()]
        return None

    def _clusters(self) -> list[dict[str, Any]]:
        measured, powers = self.measured, self.allocation.powers
        clusters: list[dict[str, Any]] = [
            {
                "annotators": [measured.ids[k] for k in who] if measured.ids else who,
                f"{measured.axis}s": measured.positions[who].tolist(),
                "rate_index": n,
                "rate": self.allocation.system.rates[n],
                "subchannels": where,
                **({} if powers is None else {"powers": powers[who].tolist()}),
            }
            for who, n, where in self.allocation.clusters
        ]
        for m, beam in enumerate(getattr(self.allocation, "beams", ())):
            clusters[m]["beam"] = {"real": beam.real.tolist(), "imag": beam.imag.tolist()}
        for m, error in enumerate(getattr(self.allocation, "cluster_errors", ())):
            clusters[m]["error"] = float(error)
        return clusters
