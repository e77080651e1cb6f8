"""The files of reports/ as a whole."""

import zipfile

from gasrisk.report.output import write_report


def test_a_second_report_has_the_same_bytes(odd_results, odd_reports, tmp_path):
    write_report(odd_results, tmp_path)
    files = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(files) > 10
    first = odd_reports["en"]
    assert [f for f in files if (tmp_path / f).read_bytes() != (first / f).read_bytes()] == []
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
        assert b"2000-01-01T00:00:00Z" in archive.read("docProps/core.xml")
