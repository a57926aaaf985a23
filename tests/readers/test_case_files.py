"""The files in tests/cases/files, against the right answers in its README."""

from pathlib import Path

import numpy as np
import pytest

import jasa

FILES = Path(__file__).parents[1] / "cases" / "files"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def linear(*decibels):
    return 10 ** (np.array(decibels) / 10)


@pytest.mark.parametrize(
    ("name", "options", "expected", "note"),
    [
        (
            "matlab_cell.mat",
            {},
            [linear(12, 13).mean(), linear(4, 5, 6).mean(), *linear(-2)],
            "variable 'sinr_db'",
        ),
        ("column_per_device_no_pressure.csv", {}, linear(8.5, -6.25), "'SNR_01', 'SNR_02'"),
        (
            "column_per_device_no_pressure.csv",
            {"matrix": True},
            [linear(8.5, -6.25)] * 3,
            "read columns 'SNR_01', 'SNR_02'",
        ),
        (
            "ns3_rnti_per_cell.txt",
            {"unit": "linear", "id_column": ["cellId", "RNTI"]},
            [20, 0.5],
            "column 'sinr'",
        ),
        ("ttn_uplinks.jsonl", {}, linear(6.5, -3.25, 9.75), "'uplink_message.rx_metadata.snr'"),
        ("r_write_table.tsv", {}, linear(6.5, -3.25, 9.75), "column 'snr_db'"),
        ("snr.csv.gz", {}, linear(6.5, -3.25, 9.75), "read column"),
        ("snr_v73.mat", {}, linear(6.5, -3.25, 9.75), "read variable"),
        ("complex_channel.mat", {"matrix": True}, [[2, 4], [0.25, 5], [9, 1]], "amplitudes"),
    ],
)
def test_the_right_values_and_where_they_came_from(name, options, expected, note):
    measured = jasa.read_snr(FILES / name, **options)
    np.testing.assert_allclose(measured.snr, expected, rtol=1e-12)
    assert note in "\n".join(measured.notes)


def test_a_last_row_of_labels():
    measured = jasa.read_snr(FILES / "footer_labels.xlsx", matrix=True, unit="linear")
    assert measured.snr.shape == (2, 3)
    assert "or labels: 3" in "\n".join(measured.notes)


def test_a_nested_field_names_the_annotators():
    measured = jasa.read_snr(FILES / "ttn_uplinks.jsonl", id_column="end_device_ids.device_id")
    assert measured.ids == ["pump", "gate", "silo"]
    np.testing.assert_allclose(measured.snr, linear(6.5, -3.25, 9.75))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("matlab_table.mat", {"unit": "linear"}, "a table.*table2array"),
        ("omnet_vector_short.csv", {"unit": "db"}, "--column"),
        ("omnet_vector_short.csv", {"unit": "db", "matrix": True}, "--column|a row of its own"),
        ("omnet_vector_short.csv", {"column": "vecvalue"}, "a row of its own"),
        ("rx_power.csv", {"column": "P_RX_a"}, "look like powers in dBm"),
        ("omnet_scalars.sca", {}, "OMNeT.*opp_scavetool"),
        ("sionna_7d.npy", {}, r"axes \d.* remain.*mean\(axis="),
    ],
)
def test_refusals_name_the_cause_and_a_way_out(name, options, message):
    with pytest.raises(ValueError, match=f"{name}: .*({message})"):
        jasa.read_snr(FILES / name, **options)


def test_powers_that_are_declared_to_be_snrs_are_still_pointed_out():
    measured = jasa.read_snr(FILES / "rx_power.csv", column="P_RX_a", unit="db")
    assert "look like powers in dBm" in "\n".join(measured.notes)


NO_HEADER = {"worker": 1, "item": 2, "label": 3, "truth": {"ta": "YES", "tb": "NO"}}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("crowdkit_names.csv", {}),
        ("labels_only.csv", {"truth": FILES / "votes_labels_only_truth.csv"}),
        ("labels_only.csv", {"truth": str(FILES / "votes_labels_only_truth.csv")}),
        ("mturk.csv", {}),
        ("multiclass.csv", {}),
        ("nbsp.csv", {}),
        ("no_header.txt", NO_HEADER),
        ("text_labels.tsv", {}),
        ("wide.csv", {}),
        ("yes_true.csv", {}),
    ],
)
def test_votes(name, options):
    estimate = jasa.estimate_votes(FILES / f"votes_{name}", **options)
    assert estimate == pytest.approx((1 / 3, 0.25, 2, 6))
