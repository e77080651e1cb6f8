"""The ``gasrisk`` command. Each subcommand imports only what it needs, to start quickly."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import gasrisk
from gasrisk.errors import InputError
from gasrisk.stages.dispatch import STAGE_NAMES, run_stage


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        return int(options.action(options))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gasrisk",
        description=gasrisk.__doc__,
        epilog="Exit status: 0 done; 2 bad input or settings; 3 a gate tripped; 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=f"gasrisk {gasrisk.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser("init", help="make a workspace")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--example", action="store_true", help="fill it with the example data")
    init.set_defaults(action=_init)

    for name, action, summary in (
        ("check", _check, "read the inputs and say what was understood"),
        ("run", _run, "bring the results and the report up to date"),
    ):
        command = commands.add_parser(name, help=summary)
        command.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR")
        command.set_defaults(action=action)

    stage = commands.add_parser("stage", help="run one stage in this folder, as dvc.yaml does")
    stage.add_argument("name", choices=STAGE_NAMES)
    stage.set_defaults(action=_stage)
    return parser


def _init(options: argparse.Namespace) -> int:
    from gasrisk.workspace import init_workspace

    init_workspace(options.folder, options.example)
    return 0


def _check(options: argparse.Namespace) -> int:
    from gasrisk.stages.check import check_workspace

    return check_workspace(options.folder)


def _run(options: argparse.Namespace) -> int:
    import subprocess

    from gasrisk.workspace import refresh_workspace

    refresh_workspace(options.folder)
    return subprocess.call(["dvc", "repro"], cwd=options.folder)


def _stage(options: argparse.Namespace) -> int:
    run_stage(Path(), options.name)
    return 0
