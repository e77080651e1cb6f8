"""``gasrisk run``: `dvc repro` made safe to call unattended, with a summary and gates."""

import datetime as dt
import sys
from pathlib import Path

from gasrisk.core.errors import Language
from gasrisk.decisions.summary import Summary
from gasrisk.messages.words import Words
from gasrisk.params.document import tidy_for_dvc
from gasrisk.params.gates import GatesParams
from gasrisk.params.load import load_params
from gasrisk.runner.locks import run_lock
from gasrisk.runner.progress import progress
from gasrisk.runner.repro import repro
from gasrisk.runner.windows import refuse_long_path
from gasrisk.runner.workspace import refresh_workspace
from gasrisk.store.inputs import refuse_changed_inputs
from gasrisk.store.paths import REPORTS, SUMMARY_FILE
from gasrisk.store.publish import recover

GATE_TRIPPED = 3


def run_workspace(root: Path, words: Words) -> int:
    """Bring the workspace up to date, print the summary, and return the exit status."""
    root = root.absolute()  # resolving would turn a mapped drive into a UNC path
    load_params(root / "params.yaml")  # so that a mistyped folder gets no lock file
    refuse_long_path(root)
    with run_lock(root):
        if copy := tidy_for_dvc(root / "params.yaml"):
            print(words("console.params_tidied", copy=copy.name))
        recover(root)
        refresh_workspace(root)
        with progress(words) as on_stage:
            repro(root, on_stage)
        gates = load_params(root / "params.yaml").gates
        refuse_changed_inputs(root)  # the report checks too, but DVC may have skipped it
        summary = Summary.model_validate_json((root / SUMMARY_FILE).read_bytes())
    status = announce(summary, gates, dt.date.today(), words.language)
    print(words("console.report", file=root / REPORTS / "report.html"))
    return status


def announce(
    summary: Summary, gates: GatesParams, today: dt.date, language: Language = "en"
) -> int:
    """Print what the run found and the gates that trip, and return the exit status."""
    words = Words(language)
    stopped = [
        words(
            "console.log_stopped", log=log.name, day=log.last_day, days=(today - log.last_day).days
        )
        for log in summary.open_logs
        if today > log.stale_after
    ]
    for finding in summary.findings:
        print(finding)
    for question in summary.questions:
        print(words("console.question", text=question))
    for warning in [*summary.warnings, *stopped]:
        print(words("console.warning", text=warning))
    conditions = summary.conditions | ({"log_stopped": " ".join(stopped)} if stopped else {})
    tripped = {gate: why for gate, why in conditions.items() if getattr(gates, gate)}
    sys.stdout.flush()
    for gate, why in tripped.items():
        print(words("console.gate", gate=gate, why=why), file=sys.stderr)
    return GATE_TRIPPED if tripped else 0
