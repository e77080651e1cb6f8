"""Plant faults in the code that decides, with mutmut, and list those that the tests miss.

    python -m tools.mutate ['gasrisk.decisions.gates*' ...]

mutmut finds a package only under src/, so it works on a copy.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
MUTATED = ("decisions/*", "core/rounding.py", "station/verdict.py", "schemas/terms.py")
TESTS = ("verdicts", "actions", "gates", "history_entries", "verdict_rules")


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "pipeline", folder / "src")
        shutil.copytree(ROOT / "tests/decisions", folder / "tests/decisions")
        settings = {
            "source_paths": ["src"],
            "only_mutate": [f"src/gasrisk/{path}" for path in MUTATED],
            "pytest_add_cli_args_test_selection": [f"tests/decisions/test_{n}.py" for n in TESTS],
        }
        lines = [f"{key} = {value}" for key, value in settings.items()]
        pytest = ["[tool.pytest.ini_options]", "pythonpath = ['.']"]
        (folder / "pyproject.toml").write_text("\n".join([*pytest, "[tool.mutmut]", *lines]))

        def mutmut(*words: str) -> str:
            command = [sys.executable, "-m", "mutmut", *words]
            return subprocess.check_output(command, cwd=folder, encoding="utf-8")

        mutmut("run", *sys.argv[1:])
        results = mutmut("results", "--all", "true").splitlines()
        outcomes = [line.split(":") for line in results if "not checked" not in line]
        missed = [name.strip() for name, outcome in outcomes if outcome.strip() != "killed"]
        for mutant in missed:
            diff = mutmut("show", mutant).splitlines()
            print(mutant, *(line for line in diff if line[:2] in ("- ", "+ ")), sep="\n")
        print(f"{len(outcomes) - len(missed)} of {len(outcomes)} faults were caught.")


if __name__ == "__main__":
    main()
