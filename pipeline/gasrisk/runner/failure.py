"""Why a command stopped, and how a stage passes that to `gasrisk run`: DVC's status is its own."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from gasrisk.core.errors import InputError, RunError, UserError
from gasrisk.core.files import write_if_changed
from gasrisk.messages.words import Words

# What ends a command with a message. Anything else is a fault in gasrisk, and shows its traceback.
EXPECTED = (UserError, OSError, KeyboardInterrupt)
FAILURE_FILE = ".gasrisk/failure.json"
BAD_INPUT = 2


@dataclass(frozen=True)
class Failure:
    """An exit status, with its message in the user's language."""

    status: int
    text: str

    @classmethod
    def of(cls, error: BaseException, words: Words) -> Self:
        """Return the status and the message for one of the ``EXPECTED`` errors."""
        if isinstance(error, UserError):
            return cls(
                BAD_INPUT if isinstance(error, InputError) else 1, error.render(words.language)
            )
        if isinstance(error, PermissionError):
            return cls(1, words("error.not_permitted", reason=str(error)))
        if isinstance(error, OSError):
            return cls(1, words("error.system_refused", reason=str(error)))
        return cls(1, words("error.interrupted"))

    def error(self) -> UserError:
        """Return an error that ends a command in this way."""
        return (InputError if self.status == BAD_INPUT else RunError)(self.text)

    def record(self, root: Path) -> None:
        """Leave the failure in a file, for ``recorded_error``."""
        write_if_changed(root / FAILURE_FILE, json.dumps(asdict(self)))


def recorded_error(root: Path) -> UserError | None:
    """Return the error that a stage recorded. One that crashed or was killed has recorded none."""
    if not (root / FAILURE_FILE).exists():
        return None
    return Failure(**json.loads((root / FAILURE_FILE).read_bytes())).error()
