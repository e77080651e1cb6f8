"""No result depends on how many threads the BLAS library uses."""

import sys

import pytest

from tests.commands.shell import ACTIVE, call
from tests.compare import assert_same_results
from tests.support import REPOSITORY

pytestmark = pytest.mark.slow

# The library reads its thread count as it loads, so each run needs a process of its own.
RUN = "import sys; from tests.support import Workspace; Workspace(sys.argv[1], {example}).run()"


def run(root, threads):
    counts = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), str(threads))
    script = RUN.format(example=not root.exists())
    call(sys.executable, "-c", script, root, cwd=REPOSITORY, env=ACTIVE | counts)
    return root


def test_one_thread_and_two_give_the_same_results_and_no_change(tmp_path):
    one, two = run(tmp_path / "one", threads=1), run(tmp_path / "two", threads=2)
    assert_same_results(one, two)

    run(one, threads=2)
    assert (one / "data/history.jsonl").read_bytes().count(b"\n") == 1
    assert_same_results(one, two)
