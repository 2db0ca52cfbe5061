"""The client also installs alone."""

import subprocess
import sys
import tomllib
import zipfile
from email import message_from_bytes

from tests.support.reference import ROOT

# Fails any import of a package that only the service needs.
USE_ALONE = """
import sys
sys.modules.update(dict.fromkeys(["alphacut", "alphacut_schemas", "flask", "numpy", "pulp"]))
sys.path.insert(0, sys.argv[1])
import alphacut_client
assert alphacut_client.__file__.startswith(sys.argv[1])
print(alphacut_client.Client(sys.argv[2]).solve("examples/bakery.csv", "crisp").plan.values["pies"])
"""


def test_the_clients_own_wheel_needs_only_httpx_and_solves_a_model(tmp_path, service):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT / "client", check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        [described] = [name for name in archive.namelist() if name.endswith("/METADATA")]
        metadata = message_from_bytes(archive.read(described))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert metadata["Version"] == project["version"]
    assert metadata.get_all("Requires-Dist") == ["httpx<1,>=0.28"]
    use = [sys.executable, "-c", USE_ALONE, wheel, service.address]
    assert subprocess.check_output(use, cwd=ROOT, text=True) == "60.0\n"
