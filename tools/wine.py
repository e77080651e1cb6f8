"""Install the checkout on a Windows Python under Wine, and run the tests marked `windows` there.

For an x86-64 Debian machine with bubblewrap, mmdebstrap and micromamba. Wine is unpacked from
Debian 13, since older ones cannot load NumPy, and Python comes from conda-forge. Both are kept in
the folder `--home`, and the machine's own packages are left alone. The tests see only that folder,
and have no network.
"""

import argparse
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]
PROGRAMS = ("bwrap", "mmdebstrap", "micromamba")
DEBIAN_SUITE = "trixie"
PYTHON_VERSION = "3.11"  # the oldest that gasrisk supports
PYTHON = r"C:\env\Scripts\python.exe"
WINE_VARIABLES = {
    "HOME": "/tmp",
    "LANG": "C.UTF-8",
    "PATH": "/usr/lib/wine:/usr/bin",
    "XDG_RUNTIME_DIR": "/tmp",
    "WINEPREFIX": "/mnt",
    "WINEDEBUG": "-all",
    # No offer to download Mono or Gecko, no debugger after a crash, and Microsoft's C library.
    "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=;ucrtbase=native,builtin",
}
# Stopping the server has it save the registry before the sandbox goes.
WINE_SESSION = 'wine64 "$@"; status=$?; wineserver64 -k; wineserver64 -w; exit $status'


@dataclass(frozen=True)
class Windows:
    """A Wine installation in one folder."""

    home: Path

    @property
    def debian(self) -> Path:
        return self.home / "debian"

    @property
    def drive_c(self) -> Path:
        return self.home / "prefix/drive_c"

    def call(self, *command: str, folder: str = "") -> None:
        """Run a Windows program in a folder of drive C:, and raise if it fails."""
        sandbox = [
            *("bwrap", "--die-with-parent", "--unshare-pid", "--unshare-net"),
            *("--bind", self.debian, "/", "--bind", self.drive_c.parent, "/mnt"),
            *("--dev", "/dev", "--proc", "/proc", "--ro-bind", "/sys", "/sys", "--tmpfs", "/tmp"),
            *("--chdir", f"/mnt/drive_c/{folder}", "--clearenv"),
            *(word for pair in WINE_VARIABLES.items() for word in ("--setenv", *pair)),
        ]
        # Through a pipe, so that Wine behaves the same whatever our own output is.
        with subprocess.Popen(
            [*sandbox, "/usr/bin/dash", "-c", WINE_SESSION, "wine", *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            while chunk := process.stdout.read1():
                sys.stdout.buffer.write(chunk)
                sys.stdout.flush()
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)


def debian_mirror() -> str:
    """Return DEBIAN_MIRROR, or else the archive that this machine's apt gets Debian from."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    mirrors = os.environ.get("DEBIAN_MIRROR") or subprocess.check_output(query, text=True)
    if not mirrors.split():
        sys.exit("apt knows no Debian archive. Run `apt-get update`, or set DEBIAN_MIRROR.")
    return mirrors.split()[0]


def unpack_wine(windows: Windows) -> None:
    """Unpack Wine's packages. Their scripts are not run, so this needs no root."""
    partial = windows.home / "debian.partial"
    shutil.rmtree(partial, ignore_errors=True)
    options = ["--quiet", "--mode=chrootless", "--variant=extract"]
    packages = "--include=base-files,dash,libc-bin,wine,wine64"
    subprocess.run(
        ["mmdebstrap", *options, packages, DEBIAN_SUITE, partial, debian_mirror()], check=True
    )
    # The one thing that Wine needs of those scripts: zlib, marked as a library of its own.
    zlib = bytearray((partial / "usr/x86_64-w64-mingw32/lib/zlib1.dll").read_bytes())
    zlib[64:96] = b"Wine builtin DLL".ljust(32, b"\0")
    (partial / "usr/lib/x86_64-linux-gnu/wine/x86_64-windows/zlib1.dll").write_bytes(zlib)
    partial.rename(windows.debian)


def install_python(windows: Windows) -> None:
    """Make drive C:, with Python in C:\\python and an empty environment in C:\\env."""
    shutil.rmtree(windows.drive_c.parent, ignore_errors=True)
    python = windows.drive_c / "python"
    source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    create = ["micromamba", "create", "--quiet", "--yes", "--always-copy", "--prefix", python]
    subprocess.run([*create, *source, f"python={PYTHON_VERSION}"], check=True)
    windows.call("wineboot", "--init")
    # NumPy needs functions for complex numbers that Wine's C library lacks.
    shutil.copy(python / "ucrtbase.dll", windows.drive_c / "windows/system32")
    windows.call(r"C:\python\python.exe", "-m", "venv", "--without-pip", r"C:\env")


def install_checkout(windows: Windows, uv: str) -> None:
    """Install the pinned libraries and the package, and copy what the tests read."""
    checkout = windows.drive_c / "checkout"
    shutil.rmtree(checkout, ignore_errors=True)
    for name in ("tests", "docs"):
        shutil.copytree(REPOSITORY / name, checkout / name, ignore=lambda *_: ["__pycache__"])
    (checkout / "reports").mkdir()
    for name in ("pyproject.toml", "reports/metrics.json"):
        shutil.copy(REPOSITORY / name, checkout / name)

    def call_uv(*words: str | Path) -> None:
        command = [uv, *words, "--quiet", "--python", sys.executable]
        subprocess.run(command, cwd=REPOSITORY, check=True)

    # uv unpacks the libraries much sooner than pip under Wine, but only pip writes gasrisk.exe.
    call_uv(
        *("pip", "install", "pip", "--requirements", "requirements-dev.txt"),
        *("--python-platform", "windows", "--python-version", PYTHON_VERSION),
        *("--target", windows.drive_c / "env/Lib/site-packages"),
    )
    call_uv("build", "--wheel", "--out-dir", checkout)
    (wheel,) = checkout.glob("*.whl")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--no-index", "--no-warn-script-location"]
    windows.call(*pip, "--no-deps", "--force-reinstall", wheel.name, folder="checkout")


def marked_files() -> list[str]:
    """Return the files with tests for Windows. Some of the others cannot be imported there."""
    return sorted(
        path.relative_to(REPOSITORY).as_posix()
        for path in REPOSITORY.glob("tests/**/test_*.py")
        if "pytest.mark.windows" in path.read_text(encoding="utf-8")
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path, required=True, help="where Wine and Python are kept")
    parser.add_argument("--uv", default="uv", help="the program uv")
    parser.add_argument("pytest_args", nargs="*", help="more arguments for pytest, after --")
    options = parser.parse_args()
    if missing := [name for name in (*PROGRAMS, options.uv) if not shutil.which(name)]:
        sys.exit(f"Not found: {', '.join(missing)}. See 'Tests on Windows' in docs/development.md.")

    windows = Windows(options.home.resolve())
    windows.home.mkdir(parents=True, exist_ok=True)
    try:
        if not windows.debian.exists():
            print("Unpacking Wine. This takes a few minutes, once.", flush=True)
            unpack_wine(windows)
        if not (windows.drive_c / "env/Scripts/python.exe").exists():
            install_python(windows)
        install_checkout(windows, str(Path(shutil.which(options.uv)).absolute()))
        # The usual temporary folder's path is too long for a workspace.
        pytest = [PYTHON, "-m", "pytest", "-m", "windows", r"--basetemp=C:\tmp"]
        windows.call(*pytest, *options.pytest_args, *marked_files(), folder="checkout")
    except subprocess.CalledProcessError as error:
        sys.exit(f"Status {error.returncode} from: {' '.join(map(str, error.cmd))}")


if __name__ == "__main__":
    main()
