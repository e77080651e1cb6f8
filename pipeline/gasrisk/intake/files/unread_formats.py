"""The formats that are not read, and what to do with a file in each."""

from pathlib import PurePath

from gasrisk.messages.message import Message, say

_ADVICE = {
    (".dxf", ".dwg", ".dgn", ".cdw"): say("format.drawing"),
    (".gdb", ".gml", ".gpx", ".fgb", ".sxf", ".e00"): say("format.map"),
    (".qgs", ".qgz", ".mxd", ".aprx", ".wor", ".lyrx"): say("format.project"),
    (".mdb", ".accdb", ".fdb", ".1cd", ".mxl"): say("format.database"),
    (".inp", ".p", ".pickle"): say("format.network_model"),
    (".rar", ".7z", ".tar", ".gz", ".tgz"): say("format.archive"),
    (".lnk", ".url", ".gsheet"): say("format.shortcut"),
}


def advice_on(file: str) -> Message | None:
    """Return the sentence on a file in such a format, by its name. None for any other.

    An ESRI file geodatabase is a folder, so all its files get the same sentence.
    """
    path = PurePath(file)
    path = next((folder for folder in path.parents if folder.suffix.lower() == ".gdb"), path)
    for endings, advice in _ADVICE.items():
        if path.suffix.lower() in endings:
            return say("fault.of_file", file=path.as_posix(), problem=advice)
    return None
