"""Running the real commands, in their own processes."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

BIN = Path(sysconfig.get_path("scripts"))
GASRISK = str(BIN / "gasrisk")
DVC = (sys.executable, "-m", "dvc")
GIT_IDENTITY = {
    f"GIT_{role}_{field}": value
    for role in ("AUTHOR", "COMMITTER")
    for field, value in (("NAME", "tests"), ("EMAIL", "tests@example.invalid"))
}
ACTIVE = os.environ | GIT_IDENTITY | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
BARE = {key: os.environ[key] for key in ["PYTHONPATH"] if key in os.environ}


def call(*command, status=0, env=ACTIVE, **options):
    """Everything that the command printed, once it has ended with the expected status."""
    done = subprocess.run(
        [str(word) for word in command],
        env=env,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=900,
        **options,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def stages_run(dvc_output):
    return set(re.findall(r"Running stage '(\w+)'", dvc_output)) - {"settings"}


def commit_all(root):
    call("git", "add", "--all", cwd=root)
    call("git", "commit", "--message", "All files", cwd=root)


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
