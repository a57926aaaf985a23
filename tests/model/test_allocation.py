"""What an allocation tells its reader."""

import re

import numpy as np
import pytest

from jasa import System, solve, solve_inversion, solve_power, solve_selective

SNR = [1, 7, 1, 1]


def test_prints_as_a_headline_and_a_table():
    assert str(solve(SNR, 3)).splitlines() == [
        "Throughput 2 (optimal), using 4 of 4 annotators, 3 of 3 sub-channels. "
        "Limited by sub-channels.",
        "object  type  rate   annotators  sub-channels",
        "0       1     0.792  1           0",
        "1       2     0.500  0, 2, 3     1, 2",
    ]


def test_an_empty_allocation_prints_one_line_and_has_an_empty_frame():
    empty = solve([], 0)
    assert len(str(empty).splitlines()) == 1
    assert empty.to_frame().shape == (0, 4)


def test_a_large_allocation_prints_one_row_for_each_type():
    _, header, row = str(solve(np.full(2000, 7), 1500)).splitlines()
    assert header.split() == ["type", "rate", "objects", "annotators", "sub-channels"]
    assert row.split() == ["1", "0.792", "1,500", "1,500", "1,500"]


def test_a_wide_cluster_is_abridged():
    assert str(solve([0.05], 100)).endswith("0, 1, ..., 37 (38)")


def test_the_headline_gives_the_power_and_admits_a_missing_proof():
    assert "power 1.5 of 2, target SNR 1." in str(solve_inversion([2, 1], 6))
    assert "(not proven optimal)" in str(solve(SNR, 3, method="type-1"))


def test_a_notebook_shows_the_same_table():
    html = solve(SNR, 3)._repr_html_()
    assert html.startswith("<p>Throughput 2 (optimal)")
    assert (html.count("<tr>"), html.count("<th>"), html.count("<td>")) == (3, 5, 10)
    assert "<td>0, 2, 3</td>" in html


def test_the_frame_has_a_row_for_each_cluster():
    frame = solve(SNR, 3).to_frame()
    assert frame.index.name == "object"
    assert frame.loc[1].to_dict() == {
        "rate_index": 1,
        "rate": pytest.approx(0.5),
        "annotators": [0, 2, 3],
        "subchannels": [1, 2],
    }


@pytest.mark.parametrize("container", [list, np.array])
def test_ids_name_the_annotators(container):
    allocation, ids = solve(SNR, 3), container(["ann", "bo", "cy", "di"])
    assert allocation.to_frame(ids)["annotators"].tolist() == [["bo"], ["ann", "cy", "di"]]
    assert "ann, cy, di" in allocation.summary(ids)


@pytest.mark.parametrize(
    ("allocation", "resource"),
    [
        (solve([7, 7, 7], 2), "sub-channels"),
        (solve([7, 7, 7], 0), "sub-channels"),
        (solve([7, 7, 7], 9), "annotators"),
        (solve([7, 7, 0], 9), "annotators"),
        (solve([], 9), "annotators"),
        (solve([7, 7, 7], 9, max_objects=1), "objects"),
        (solve_inversion([1, 1, 1], 3), "sub-channels"),
        (solve_inversion([1, 1, 0.01], 99), "power"),
        (solve_power([1, 1], 9, power_budget=0), "power"),
        (solve_selective([[7, 0], [7, 0]]), "sub-channels"),
        (solve_selective([[7, 0], [0, 0]]), "annotators"),
        (solve_selective(np.ones((2, 0))), "sub-channels"),
    ],
)
def test_says_which_resource_binds(allocation, resource):
    assert allocation.binding == resource
    assert f"Limited by {resource}." in str(allocation)


@pytest.mark.parametrize(
    ("found", "cause"),
    [
        (solve([0, 0], 4), "too few annotators have a usable link.* -inf dB"),
        (solve([1e-10, 1e-11], 4), "fits in the sub-channels; the strongest SNR is -100 dB"),
        (solve([10], 4, max_objects=0), "max_objects is 0; the strongest SNR is 10 dB"),
        (solve_inversion([1], 4, power_budget=0.5), "too few .* on a power budget of 0.5"),
        (solve_power([7], 4, 0.001), "fits in the sub-channels on a power budget of 0.001"),
        (solve([7, 7, 7], 600, method="type-3"), "not exact, lacks annotators or sub-channels"),
        (
            solve_inversion([2, 3], 6, power_budget=1e9, system=System(link_table=[[10, 1]])),
            "carries nothing at the target SNR of 1;",
        ),
    ],
)
def test_a_throughput_of_zero_comes_with_its_cause(found, cause):
    assert re.search(cause, found.obstacle)
    assert f"Nobody can be served: {found.obstacle}." in str(found)
    assert solve([7], 4).obstacle is None
