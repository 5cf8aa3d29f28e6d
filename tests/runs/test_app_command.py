import socket
import tomllib

from dvbcore import capacity
from tests.builders import ROOT, run_cli


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run_cli("app", "--port", port)
    assert done.returncode == 2
    assert f"Port {port} cannot be used" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_dashboard_is_private_and_takes_uploads_up_to_the_stated_limit():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False
    assert config["server"]["maxUploadSize"] * 10**6 == capacity.UPLOAD_BYTES.most
