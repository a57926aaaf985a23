"""The designs for beams and unequal skill, as `jasa.run_trials` offers them."""

import jasa


def throughputs(model, setting, values, designs):
    """A table with a column for each design, indexed by the setting and the trial."""
    axis = f"channel.{setting}"
    table = jasa.run_trials(
        annotators=12,
        subchannels=8,
        trials=20,
        channel={"model": model},
        sweep={axis: values},
        designs=designs,
        workers=1,
    )
    return table.pivot(index=[axis, "trial"], columns="design", values="throughput")


def test_beams_equal_the_baselines_at_one_antenna_and_beat_them_at_three():
    baselines = ["beams-by-norm", "no-beams"]
    found = throughputs("multi_antenna", "antennas", [1, 3], ["beams", "optimal", *baselines])
    assert (found.loc[1].nunique(axis=1) == 1).all()
    assert found["no-beams"].equals(found["optimal"])
    for baseline in baselines:
        lead = found["beams"] - found[baseline]
        assert lead.min() == 0 < lead.max()


def test_the_skill_designs_agree_without_spread_and_are_ordered_with_it():
    designs = ["skilled", "skilled-majority", "skill-blind", "skill-blind-met"]
    found = throughputs("skilled_crowd", "spread", [0, 0.8], designs)
    assert (found.loc[0].nunique(axis=1) == 1).all()
    assert (found["skilled"] >= found["skilled-majority"]).all()
    for better in ("skilled-majority", "skill-blind"):
        lead = found[better] - found["skill-blind-met"]
        assert lead.min() == 0 < lead.max()
