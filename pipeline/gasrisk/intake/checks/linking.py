"""Checks of a log whose leaks mostly find no pipe."""

import math

import numpy as np

from gasrisk.intake.checks.doubt import Findings, doubt, for_table
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.candidates import AMBIGUOUS, LOCATION, UNMATCHED
from gasrisk.intake.logs.links import NamedPipes, PlacedLeaks
from gasrisk.intake.tables.sources import Sources
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_SAMPLE = 1000
_FARTHEST_M = 200  # an address may be geocoded this far from its main


def unknown_pipes(names: NamedPipes, sources: Sources) -> Findings:
    """Ask when most leaks name a pipe that the inventory lacks. Not so many are replaced."""
    named, known = names.leaks["pipe"].notna().to_numpy(), int(names.is_known.sum())
    if 2 * known >= named.sum():
        return
    unknown = names.leaks[named & ~names.is_known]
    header = sources.label(unknown, "pipe")
    no_ids = for_table("leaks", columns={"pipe": None})
    yield doubt(
        "pipes_unknown",
        "leaks",
        sources.of_rows(unknown).file,
        about=header,
        effect=named.sum() / known if known else 1,
        answers=[Answer(say("answer.no_pipe_ids"), no_ids), Answer(say("answer.name_pipe_ids"))],
        rows=sources.sample(unknown),
        header=header,
        unknown=len(unknown),
        named=int(named.sum()),
        theirs=listed(unknown["pipe"].head(100).unique()[:3]),
        ours=listed(names.pipes.id.dropna().head(3)),
    )


def leaks_far_from_pipes(placed: PlacedLeaks, sources: Sources) -> Findings:
    """Ask when most positions are far from every pipe, and try a wider search and swapped axes."""
    far = np.flatnonzero(placed.links == UNMATCHED)
    near = int(np.isin(placed.links, (LOCATION, AMBIGUOUS)).sum())
    if len(far) <= near:
        return
    rows = far[:: 1 + len(far) // _SAMPLE]
    sample, answer = placed.leaks.iloc[rows], Answer(say("answer.name_system"))
    needed_m = np.quantile(placed.search.nearest_m(rows), 0.9, method="higher")
    if needed_m <= _FARTHEST_M:
        wider = for_table("leaks", link_distance_m=10 * math.ceil(needed_m / 10))
        answer = Answer(say("answer.link_further"), wider)
    elif (x := sources.label(sample, "x")) and (y := sources.label(sample, "y")):
        from gasrisk.intake.logs.nearby import ByLocation

        turned = np.column_stack([sample.y, sample.x])
        swapped = ByLocation(placed.pipes.geometry.to_numpy(), turned, placed.system)
        if np.median(swapped.nearest_m(np.arange(len(rows)))) <= _FARTHEST_M:
            answer = Answer(
                say("answer.axes_swapped"), for_table("leaks", columns={"x": y, "y": x})
            )
    yield doubt(
        "leaks_far_from_pipes",
        "leaks",
        sources.of_rows(sample).file,
        effect=near / (len(far) + near),
        answers=[answer],
        rows=sources.sample(sample),
        far=len(far),
        placed=len(far) + near,
        distance=placed.within_m,
    )
