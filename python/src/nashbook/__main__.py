"""The `nashbook` command, which hands over to the Go program."""

import os
import signal
import subprocess
import sys
import sysconfig

from nashbook._errors import Error
from nashbook._program import environment, find_program


def main() -> None:
    try:
        command = [find_program(), *sys.argv[1:]]
    except Error as error:
        sys.exit(f"nashbook: {error}")
    variables = environment()
    # So that "nashbook lab" finds the JupyterLab of an environment that is not activated.
    variables["PATH"] = variables.get("PATH", os.defpath) + os.pathsep + sysconfig.get_path("scripts")
    if os.name == "posix":
        os.execve(command[0], command, variables)
    signal.signal(signal.SIGINT, lambda *_: None)  # the console sends Ctrl-C to the program too
    sys.exit(subprocess.call(command, env=variables))


if __name__ == "__main__":
    main()
