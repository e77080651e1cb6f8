from tests.support import REPOSITORY
from tools.generate import generated_files


def test_generated_files_match_their_source():
    stale = [
        name
        for name, text in generated_files().items()
        if (REPOSITORY / name).read_bytes() != text.encode()
    ]
    assert not stale, "run `make generate`"
