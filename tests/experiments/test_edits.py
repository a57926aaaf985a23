"""Any edit to code, helpers or data gives a fresh result or a request to restart."""

import os
import shutil
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from in_process import run_serially

import jasa
from jasa.experiments.imports import is_installed
from jasa.experiments.user_code import Seen, UserCode

ONE_POINT = {"annotators": 2, "subchannels": 1, "trials": 3}
# Each design scores the number that helper.py or data.txt holds.
WAYS = {
    "a constant": "from helper import VALUE\ndef mine(*_): return {'x': VALUE}",
    "a module": "import helper\ndef mine(*_): return {'x': helper.VALUE}",
    "a folder": "from parts import inner\ndef mine(*_): return {'x': inner.VALUE}",
    "a late import": "def mine(*_):\n import helper\n return {'x': helper.VALUE}",
    "data read once": "VALUE = int(DATA.read_text())\ndef mine(*_): return {'x': VALUE}",
    "data read late": "def mine(*_): return {'x': np.loadtxt(DATA)[()]}",
    "data beside the file": (
        "def mine(*_): return {'x': int(pathlib.Path(__file__).with_name('data.txt').read_text())}"
    ),
    "data opened to update": "def mine(*_): return {'x': np.memmap(DATA, 'u1')[0] - ord('0')}",
    "memoised data": (
        "@functools.cache\ndef load(): return int(DATA.read_text())\n"
        "def mine(*_): return {'x': load()}"
    ),
}
HEAD = (
    "import functools, pathlib, numpy as np\nDATA = pathlib.Path(__file__).with_name('data.txt')\n"
)


def write(folder, way, value):
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    (folder / "ideas.py").write_text(HEAD + WAYS[way])
    for helper in ("helper.py", "parts/inner.py"):
        (folder / helper).write_text(f"VALUE = {value}\n")
    (folder / "data.txt").write_text(str(value))


def score(design, cache, /, **options):
    return run_serially(ONE_POINT, designs=[design], cache=cache, **options)["mean"].item()


@pytest.mark.parametrize("way", WAYS)
def test_each_folder_and_each_edit_gives_its_own_result(tmp_path, way):
    for folder, value in (("a", 1), ("b", 2), ("a", 3), ("a", 1)):
        write(tmp_path / folder, way, value)
        for name in ("a", "b")[: 1 + (value > 1)]:
            expected = int((tmp_path / name / "data.txt").read_text())
            assert score(f"{tmp_path / name}/ideas.py:mine", tmp_path / "cache") == expected
    assert "helper" not in sys.modules


@pytest.mark.parametrize("way", ["a late import", "data read late"])
def test_the_workers_see_an_edit_too(tmp_path, way):
    for value in (1, 2):
        write(tmp_path, way, value)
        assert score(f"{tmp_path}/ideas.py:mine", tmp_path / "c", trials=501, workers=2) == value


def test_a_file_that_a_channel_reads_is_watched(tmp_path):
    def channel(rng, size):
        return np.full(size, float((tmp_path / "snr").read_text()))

    for snr, labelled in ((0, 0), (99, 1)):
        (tmp_path / "snr").write_text(str(snr))
        assert score("optimal", tmp_path / "cache", channel=channel) == labelled


def test_a_named_file_that_a_library_opens_in_c_is_watched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    whole_path = tmp_path / "v.parquet"

    def by_keyword(snr, subchannels, system, file):
        return {"x": pd.read_parquet(file)["v"][0]}

    def channel(rng, size, file):
        return np.full(size, pd.read_parquet(file)["v"][0])

    for value in (0, 999):
        pd.DataFrame({"v": [value]}).to_parquet(whole_path)
        assert score(lambda *_: {"x": pd.read_parquet("v.parquet")["v"][0]}, "c") == value
        assert score(lambda *_: {"x": pd.read_parquet(whole_path)["v"][0]}, "c") == value
        assert score(by_keyword, "c", design={"file": "v.parquet"}) == value
        assert score("optimal", "c", channel={"model": channel, "file": whole_path}) == bool(value)


@pytest.mark.parametrize("way", ["a constant", "a module", "a folder", "data read once"])
def test_an_imported_function_asks_for_a_restart_after_an_edit(tmp_path, monkeypatch, way):
    write(tmp_path, way, 1)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        import ideas

        assert score(ideas.mine, None) == 1
        (tmp_path / "helper.py").write_text("VALUE = 1  # a comment\n")
        assert score(ideas.mine, None) == 1
        write(tmp_path, way, 22)
        with pytest.raises(ValueError, match=r"(helper|inner|data)\.\w+ has been edited.*restart"):
            score(ideas.mine, None)
        assert score("ideas:mine", None) == 22
    finally:
        for name in ("ideas", "helper", "parts", "parts.inner"):
            sys.modules.pop(name, None)


def python(folder, program, **environment):
    (folder / "program.py").write_text(textwrap.dedent(program))
    done = subprocess.run(
        [sys.executable, "-B", "program.py"],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    return done.stdout + done.stderr


def test_an_edit_to_jasa_after_its_import_leaves_nothing_wrong_in_the_cache(tmp_path):
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(jasa.__file__).parent, tmp_path / "jasa", ignore=skipped)
    program = """
        import jasa, pathlib
        jasa.solve([1], 1)
        file = pathlib.Path("jasa/model/system.py")
        file.write_text(file.read_text().replace("symbols: float = 10", "symbols: float = 20"))
        print(jasa.run(annotators=20, subchannels=10, trials=1000)["mean"].item())
    """
    assert "jasa.model.system is not what it was" in python(tmp_path, program)
    right = run_serially(annotators=20, subchannels=10, trials=1000, system={"symbols": 20})
    assert float(python(tmp_path, program)) == right["mean"].item()


def test_a_script_gets_the_same_key_each_time_and_needs_no_main_guard(tmp_path):
    program = """
        import jasa
        from helper import VALUE
        class Rule:
            names = {"a", "b", "c", "d"}
        def mine(snr, subchannels, system):
            DOCSTRING
            return {"x": VALUE * ("a" in {"a", "b", "c", "d"}) * len(Rule.names)}
        settings = dict(annotators=2, subchannels=1, trials=3, designs=[mine])
        table = jasa.run(settings, scheduler="local", workers=1)
        print(table["mean"].item(), table.attrs["fingerprint"])
        open("helper.py", "w").write("VALUE = 2")
        try:
            jasa.run(settings)
        except ValueError as error:
            print(error)
    """
    printed = []
    for seed, docstring in (("1", ""), ("2", '"""It is new."""')):
        (tmp_path / "helper.py").write_text("VALUE = 1")
        printed.append(
            python(tmp_path, program.replace("DOCSTRING", docstring), PYTHONHASHSEED=seed)
        )
    assert printed[0] == printed[1]
    assert printed[0].startswith("4.0 ")
    assert "helper.py has been edited" in printed[0]


def test_adding_or_editing_a_design_recomputes_only_that_one(tmp_path):
    def logged(name, value, decorate=lambda design: design):
        def design(snr, subchannels, system):
            with (tmp_path / "calls").open("a") as calls:
                calls.write(name)
            return {"x": value + 0 * snr[..., 0]}

        design.__name__ = name
        return decorate(design)

    def called(*designs):
        (tmp_path / "calls").write_text("")
        run_serially(ONE_POINT, designs=designs, trials=600, baseline="a", cache=tmp_path / "cache")
        return set((tmp_path / "calls").read_text())

    first = logged("a", 1, jasa.batched)
    assert called(first) == {"a"}
    assert called(first, logged("b", 1), "optimal") == {"b"}
    assert called(first, logged("b", 2), "optimal") == {"b"}
    assert called(logged("b", 1), first) == set()


def test_state_in_a_design_is_reported_and_does_not_depend_on_the_workers(tmp_path):
    calls = []

    def counting(snr, subchannels, system):
        calls.append(1)
        return {"calls": len(calls)}

    for workers, cache in ((1, tmp_path), (2, None), (1, tmp_path)):
        with pytest.warns(UserWarning, match="counting keeps state"):
            assert score(counting, cache, trials=1500, workers=workers) == 250.5
    with pytest.warns(UserWarning, match="global random generator"):
        score(lambda *_: {"x": np.random.rand()}, None)  # noqa: NPY002


def test_a_worker_on_another_python_is_named():
    code = replace(UserCode.of(lambda: 1, Path()), python=(3, 7))
    with (
        pytest.raises(ValueError, match=r"needs workers on Python 3\.7"),
        code.running(Seen(), look_for_state=False),
    ):
        pass


def test_a_library_is_recognised_wherever_it_is_installed(tmp_path):
    (tmp_path / "target/numpy-2.0.dist-info").mkdir(parents=True)
    assert is_installed(f"{tmp_path}/dist-packages/numpy/__init__.py")
    assert is_installed(f"{tmp_path}/target/numpy/random/__init__.py")
    assert not is_installed(f"{tmp_path}/target/ideas.py")
