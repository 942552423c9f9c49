"""What a release offered may be extended, but nothing of it may go or change its meaning."""

import inspect
import json
from pathlib import Path

import pytest

import euler_cli
from euler_cli.cli.group import euler as group
from euler_cli.formats.catalog import DATA_EXTENSIONS, FORMATS, WRITABLE, format_by_extension
from euler_cli.options.options import Options
from euler_cli.rotation.orders import parse_order
from euler_cli.streams.paths import COMPRESSIONS
from tests.support import ANGLES, POSES, close, quat_csv


@pytest.fixture(
    params=sorted(Path(__file__).parent.glob("*/interface.json")), ids=lambda p: p.parent.name
)
def release(request):
    return json.loads(request.param.read_text())


def test_commands_keep_their_options_and_choices(release):
    for name, options in release["commands"].items():
        command = group.get_command(None, name)
        params = {flag: param for param in command.params for flag in param.opts}
        assert options.keys() <= params.keys(), name
        for flag, choices in options.items():
            for choice in choices:
                assert params[flag].type.convert(choice, params[flag], None) == choice


def test_listings_and_methods(release, euler, convert):
    for listing in release["listings"]:
        assert euler("list", listing).code == 0
    for method in release["methods"]:
        assert close(convert(quat_csv(POSES), "--method", method).angles, ANGLES)


def test_presets_keep_their_orders(release):
    for preset, order in release["presets"].items():
        assert str(parse_order(preset)) == order
    for preset in release["presets_with_any_order"]:
        expected = "YZX" if release["presets"][preset].isupper() else "yzx"
        assert str(parse_order(f"{preset}:YZX")) == expected


def test_formats_keep_their_extensions(release):
    for name, entry in release["formats"].items():
        assert name in (WRITABLE if entry["written"] else FORMATS)
        assert {format_by_extension(f"take{end}") for end in entry["extensions"]} == {name}
    assert release["compressions"].items() <= COMPRESSIONS.items()


def test_a_search_through_folders_finds_no_more_and_no_less(release):
    assert sorted(DATA_EXTENSIONS) == release["searched_extensions"]


def test_public_names_keep_their_parameters(release):
    assert set(release["names"]) <= set(euler_cli.__all__)
    for name, parameters in release["functions"].items():
        now = inspect.signature(getattr(euler_cli, name)).parameters
        assert [parameter for parameter in now if parameter in parameters] == parameters
    assert set(release["keywords"]) <= inspect.signature(Options).parameters.keys()
