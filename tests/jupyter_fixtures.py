import os
import subprocess
import sysconfig

import pytest


@pytest.fixture(scope="module")
def registered(nashbook, tmp_path_factory):
    """Jupyter, with settings of its own and the kernel that this checkout builds."""
    home = tmp_path_factory.mktemp("jupyter")
    with pytest.MonkeyPatch.context() as patch:
        for name in ["DATA", "CONFIG", "RUNTIME"]:
            patch.setenv(f"JUPYTER_{name}_DIR", str(home / name.lower()))
        patch.setenv("JUPYTER_PATH", os.environ["JUPYTER_DATA_DIR"])
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        subprocess.run([nashbook, "install"], check=True, capture_output=True)
        yield
