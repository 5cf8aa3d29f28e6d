"""scenario.toml, read and written."""

import tomllib
import unicodedata

import tomli_w

from dvbcore.errors import InputError
from dvbcore.io.formats.versions import FORMAT, check_format
from dvbcore.model.scenario import Scenario

_LONGEST = 1_000_000
_UNITS = {"db": "db", "percent": "percent", "per cent": "percent", "%": "percent"}


def read_scenario(text: str, name: str) -> Scenario:
    if len(text) > _LONGEST:
        raise InputError(f"{name}: it is far too long for a scenario. Check that it is one.")
    try:
        document = tomllib.loads(_plain(text))
        check_format(document.get("format", FORMAT))
        match document:
            case {"uncertainty": {"unit": str(unit)}}:
                document["uncertainty"]["unit"] = _UNITS.get(unit.casefold(), unit)
        return Scenario(**{**document, "format": FORMAT})
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{name}: {error}. Mend that line: text needs "straight quotes", and numbers a '
            "decimal point and no unit."
        ) from None
    except InputError as error:
        raise error.within(name) from None


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFC", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def scenario_toml(scenario: Scenario) -> str:
    document = scenario.model_dump(mode="json", exclude_none=True)
    if not scenario.source:
        del document["source"]
    if scenario.uncertainty == type(scenario.uncertainty)():
        del document["uncertainty"]
    return tomli_w.dumps(document)
