"""From an experiment's ``channel`` settings to a checked `Channel`."""

import inspect
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from jasa.experiments.code_keys import digest_of
from jasa.experiments.draws import Channel
from jasa.experiments.settings import IN_DB, linear
from jasa.experiments.snapshots import contents_of
from jasa.experiments.user_code import Arguments, Function, UserCode
from jasa.experiments.user_files import named_files
from jasa.model import checks
from jasa.model.channels import CHANNELS
from jasa.model.system import System

# Modules are named here and not imported, so that only the results that use one depend on it.
HOMES = dict.fromkeys(CHANNELS, "jasa.model.channels") | {
    "multi_antenna": "jasa.model.antennas",
    "skilled_crowd": "jasa.model.skills",
}
READER = "jasa.readers.snr"
_MOST_PROBED = 1000  # annotators


class ChannelMaker:
    """Makes the channel of each point. It loads a file once, however many points name it."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._models: dict[object, UserCode] = {}
        self._made: dict[object, Channel] = {}

    def __call__(self, settings: Mapping[str, Any], system: System, annotators: int) -> Channel:
        parameters = dict(settings)
        model = self._model(parameters.pop("model", "rayleigh"))
        if "system" in _arguments(model).required:
            parameters.setdefault("system", system)
        if isinstance(model, UserCode):
            source: object = model.digest, named_files(parameters.values(), model.folders)
        else:
            source = model.__name__
        identity = identity_of(source, sorted(parameters.items()))
        if identity not in self._made:
            self._made[identity] = self._make(identity, model, parameters, annotators)
        channel = self._made[identity]
        if annotators > (channel.best_of or math.inf):
            raise ValueError(
                f"annotators is {annotators}, but the channel draws only best_of={channel.best_of}"
                "; raise best_of, or use fewer annotators"
            )
        return channel

    def _model(self, given: Any) -> Function | UserCode:
        if callable(given) or (isinstance(given, str) and ":" in given):
            key = given if isinstance(given, str) else id(given)
            if key not in self._models:
                self._models[key] = UserCode.of(given, self._directory)
            return self._models[key]
        return getattr(import_module(HOMES[checks.one_of("model", given, HOMES)]), given)

    def _make(
        self, identity: str, model: Function | UserCode, parameters: dict[str, Any], annotators: int
    ) -> Channel:
        arguments = _arguments(model).after(2)
        selective = "subchannels" in arguments
        # A model of the user's may have an argument of this name itself.
        best_of = None if "best_of" in arguments else parameters.pop("best_of", None)
        if best_of is not None:
            best_of = checks.count("best_of", best_of, low=1)
            if selective or best_of > 10**7:
                raise ValueError("best_of needs a flat channel, and at most 10,000,000 annotators")
        channel = Channel(identity, model, parameters, selective, best_of)
        if isinstance(model, UserCode):
            channel = replace(channel, files=model.files)
        elif model.__name__ == "measured":
            channel = self._measured(channel)
        else:
            channel = replace(channel, modules=(model.__module__,))
        takes_any = _arguments(model).takes_any
        accepted = [name for name in arguments if name != "subchannels"]
        channel = replace(channel, parameters=_linear(channel.parameters, accepted, takes_any))

        # One draw shows that the model works, and what it returns.
        size = min(max(annotators, 1), _MOST_PROBED)
        sample = replace(channel, best_of=None).draw(0, range(1), size, 1)
        depth = math.ceil(sum(array.size for array in sample.values()) / size)
        return replace(channel, arrays=tuple(name for name in sample if name != "snr"), depth=depth)

    def _measured(self, channel: Channel) -> Channel:
        """The channel with the SNRs of its file in place of the file's name."""
        read_snr, options = import_module(READER).read_snr, dict(channel.parameters)
        for key in options:
            known = list(inspect.signature(read_snr).parameters)[1:]
            checks.one_of("key", key, ["model", "file", "best_of", *known])
        if not isinstance(file := options.pop("file", None), str | Path):
            raise ValueError("the measured model needs the key 'file', the path of the SNRs")
        samples = read_snr(self._directory / file, **options).snr.ravel()
        return replace(
            channel,
            identity=identity_of(samples, channel.best_of),
            parameters={"samples": samples},
            modules=(HOMES["measured"], READER),
            files=frozenset([(self._directory / file).resolve()]),
        )


def identity_of(*values: object) -> str:
    """A digest of settings, which may hold arrays, functions or any other objects."""
    with suppress(TypeError):
        return digest_of(values)  # They are plain numbers and text.
    try:
        return contents_of(values).digest
    except TypeError as error:
        raise ValueError(f"a setting cannot be sent to a worker ({error})") from None


def _arguments(model: Function | UserCode) -> Arguments:
    return model.arguments if isinstance(model, UserCode) else Arguments.of(model)


def _linear(given: Mapping[str, Any], accepted: list[str], takes_any: bool) -> dict[str, Any]:
    """The parameters as the model takes them. Any of its SNRs may be given in dB."""
    in_db = {f"{name}_db": name for name in accepted if name.endswith(IN_DB)}
    parameters = {}
    for key, value in given.items():
        if key in in_db and key not in accepted:
            if in_db[key] in given:
                raise ValueError(f"give {in_db[key]} or {key}, not both")
            parameters[in_db[key]] = linear(key, value)
        else:
            if not takes_any:
                checks.one_of("key", key, ["model", *accepted, *in_db, "best_of"])
            parameters[key] = value
    return parameters
