import io
import sys

import pytest

from dvbcore.cli import main
from dvbcore.cli.terminal import spell_out_missing_characters


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("ascii", "Gamma 2, 7 us, Plzen"), ("cp1252", "Gamma 2, 7 µs, Plzen"), ("utf-8", None)],
)
def test_output_survives_any_encoding(monkeypatch, encoding, expected):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding))
    spell_out_missing_characters()
    print(text := "Γ 2, 7 µs, Plzeň", end="", flush=True)
    assert sys.stdout.buffer.getvalue().decode(encoding) == (expected or text)


def test_a_repeated_flag_for_one_file_is_refused(monkeypatch, capsys):
    arguments = "dvbplan solve net --out plan.json --start a.json --start=b.json"
    monkeypatch.setattr(sys, "argv", arguments.split())
    with pytest.raises(SystemExit, match="2"):
        main()
    assert "--start takes one file" in capsys.readouterr().err
