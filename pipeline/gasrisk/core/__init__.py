"""What every other package may use, and that knows nothing of gas.

- ``arrays``: the array types
- ``estimate``: a figure with its interval
- ``rounding``: rounding and comparing the figures that are stored
- ``arguments``: checks on the arguments of the public functions
- ``errors``: the errors that end a command with a message
- ``files``: writing a file atomically
- ``console``: characters and paths on different consoles
- ``win32``: the calls to Windows that Python has no function for
- ``libraries``: the libraries that can change a result, and their versions
"""
