import re
from xml.etree import ElementTree

import pytest

from gasrisk.messages.words import Words
from gasrisk.report import plot


def texts(axes, language="en"):
    with plot.ticks_in_language(Words(language)):
        svg = plot.finish(axes, "").svg
    root = ElementTree.fromstring(svg.replace("xlink:href", "href"))
    return [element.text for element in root.iter("text")]


@pytest.mark.parametrize(
    ("scale", "limits", "language", "labels"),
    [
        ("linear", (0, 1), "ru", "0 0,2 0,4 0,6 0,8 1,0"),
        ("linear", (2000, 2020), "en", "2000 2005 2010 2015 2020"),
        ("linear", (0, 4e-6), "en", "0 10⁻⁶ 2×10⁻⁶ 3×10⁻⁶ 4×10⁻⁶"),
        ("linear", (0, 40_000), "en", "0 10,000 20,000 30,000 40,000"),
        ("log", (0.04, 1.1), "uk", "0,05 0,1 0,2 0,5 1"),
        ("log", (9e-15, 1.1e-2), "en", "10⁻¹⁴ 10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻²"),
        ("log", (102, 118), "en", "105 110 115"),
    ],
)
def test_ticks_are_whole_numbers_in_the_language(scale, limits, language, labels):
    axes = plot.start("", "")
    axes.set(yscale=scale, ylim=limits, xticks=[])
    assert " ".join(texts(axes, language)) == labels


@pytest.mark.filterwarnings("error")
def test_any_name_can_label_a_series_or_a_tick():
    axes = plot.start("x", "y")
    axes.plot([0, 1], label="a\x00<b> $x$ 管")
    axes.set_xticks([0, 1], ["1.5", "long " * 20 + "end"])
    shown = texts(axes, "ru")
    assert {"a\ufffd<b> $x$ 管", "1.5"} <= set(shown)
    assert any(re.fullmatch(r"long .{10,25}….{0,12}end", text) for text in shown)


@pytest.mark.filterwarnings("error")  # matplotlib warns where the labels leave no room
def test_long_names_leave_room_for_the_data():
    axes = plot.start("word " * 20, "word " * 20)
    for number in range(12):
        axes.plot([0, number], label=f"{number} " + "W" * 150)
    axes.set_yticks([0, 1], ["W" * 150, "Ш" * 150])
    plot.finish(axes, "")
    axes.figure.draw_without_rendering()
    room = axes.get_window_extent()
    assert min(room.width, room.height) / axes.figure.dpi > 1.5  # inches
    legend = axes.figure.legends[0].get_window_extent()
    assert legend.y1 < axes.xaxis.label.get_window_extent().y0
    assert 0 <= legend.x0 < legend.x1 <= axes.figure.bbox.width


def test_a_plot_has_the_same_bytes_each_time():
    def drawn():
        axes = plot.start("x", "y")
        axes.plot([0, 1], [1, 700], label="series")
        return plot.finish(axes, "").svg

    assert len({drawn() for _ in range(8)}) == 1


def test_a_colour_bar_keeps_its_label():
    axes = plot.start("x", "y")
    axes.figure.colorbar(axes.scatter([0, 1], [0, 1], c=[0, 1]), label="per year")
    assert "per year" in texts(axes)


def test_ids_are_distinct_across_the_page_and_every_reference_resolves(example_run):
    ids = re.findall(r' id="([^"]+)"', example_run.page)
    assert len(ids) == len(set(ids))
    references = set(re.findall(r'(?:href="|url\()#([^")]+)', example_run.page))
    assert len(references) > 20
    assert references <= set(ids)
