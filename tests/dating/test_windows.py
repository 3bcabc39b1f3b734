import re

from samehand.dating.known import Known
from samehand.dating.windows import date_documents
from samehand.dating.years import read_date
from samehand.report.figures.timeline import draw_timeline
from samehand.settings import load_settings

HANDS = {"a": "H1", "b": "H1", "c": "H1", "d": "H2", "e": ""}
WINDOWS = ["likely_from", "likely_to", "outer_from", "outer_to"]


def dated(typed, hands=None, attributed=None, **settings):
    known = Known("known.csv", {name: read_date(text) for name, text in typed.items()}, typed, hands or {})
    dating = date_documents(HANDS, known, load_settings(settings), attributed)
    return dating.table().set_index("document"), dating


def test_one_dated_document_dates_the_others_of_its_hand():
    table, dating = dated({"a": "330 BC"})
    assert table.loc["c", [*WINDOWS, "rests_on"]].tolist() == [-355, -305, -370, -290, "a"]
    assert set(table.loc[["a", "d", "e"], WINDOWS].to_numpy().flat) == {""}
    assert dating.warnings == []


def test_windows_skip_the_year_zero_and_follow_the_settings():
    table, _ = dated({"a": "10 BC"}, career_years=10, outer_years=20)
    assert table.loc["b", WINDOWS].tolist() == [-20, 1, -30, 11]


def test_more_dates_narrow_the_window():
    table, _ = dated({"a": "AD 100", "b": "AD 120"})
    assert table.loc["c", [*WINDOWS, "rests_on"]].tolist() == [95, 125, 80, 140, "a; b"]


def test_an_exact_date_narrows_a_vague_one():
    table, _ = dated({"a": "2nd c. AD", "b": "AD 190"})
    assert table.loc["a", WINDOWS].tolist() == [165, 200, 150, 200]
    assert table.loc["b", WINDOWS].tolist() == [190] * 4


def test_an_undecided_document_neither_takes_nor_gives_a_date():
    table, _ = dated({"e": "AD 100"}, {"a": "X"})
    assert set(table[WINDOWS].to_numpy().flat) == {""}
    assert table.loc["e", ["known_from", "note"]].tolist() == [100, "its hand is undecided"]


def test_a_hand_that_outlasts_a_career_is_pointed_out():
    assert dated({"a": "AD 100", "b": "AD 125"})[1].warnings == []
    table, dating = dated({"a": "AD 100", "b": "AD 130"})
    assert table.loc["c", WINDOWS].tolist() == ["", "", 90, 140]
    assert "at least 30 years, from a to b, which is more than a usual career" in dating.warnings[0]
    table, dating = dated({"a": "AD 141", "b": "AD 100"})
    assert table.loc["c", WINDOWS].tolist() == [""] * 4
    assert "from b to a, which is more than the longest working life" in dating.warnings[0]


def test_a_known_hand_lends_its_name():
    table, _ = dated({}, {"b": "Zenon", "e": "Apollonios"})
    assert table["hand_name"].tolist() == ["Zenon", "Zenon", "Zenon", "", "Apollonios"]


def test_a_known_hand_carries_dates_whatever_was_found():
    table, _ = dated({"e": "AD 100"}, {"e": "X", "a": "X"})
    assert table.loc[["a", "b"], "likely_to"].tolist() == [125, 125]
    table, _ = dated({"d": "AD 100"}, {"e": "X", "d": "X"})
    assert table.loc["e", ["hand_name", "likely_from", "rests_on"]].tolist() == ["X", 75, "d"]


def test_an_attribution_to_a_scribe_names_and_dates_unless_the_hand_is_anothers():
    table, _ = dated({"d": "AD 100"}, {"d": "X", "a": "Y"}, {"e": "X", "b": "X"})
    assert table.loc[["e", "b"], "hand_name"].tolist() == ["X", ""]
    assert table.loc[["e", "b"], "likely_from"].tolist() == [75, ""]


def test_contradictions_are_shown_and_override_nothing():
    table, dating = dated({"a": "AD 100"}, {"a": "X", "b": "Y", "d": "X"})
    assert table["hand"].to_dict() == HANDS
    assert table["hand_name"].tolist() == ["X", "Y", "", "X", ""]
    assert dating.warnings == [
        "H1 holds documents that are known to be by different hands (X: a; Y: b)",
        "the known hand X was found as 2 hands (H1: a; H2: d)",
    ]
    assert "known to be by different hands" in table.loc["c", "note"]
    assert table.loc[["b", "d"], "likely_from"].tolist() == ["", 75]


def test_dates_from_the_papers_scheme_carry_its_warning():
    assert "overstates" in dated({"a": "AD 100"}, scheme="paper")[0].loc["b", "note"]


def test_an_open_date_bounds_the_others_on_one_side():
    table, dating = dated({"a": "after AD 212"})
    assert table.loc["a", ["known_from", "known_to"]].tolist() == [212, ""]
    assert table.loc["b", WINDOWS].tolist() == [187, "", 172, ""]
    assert dating.warnings == []
    assert dated({"a": "vor 30 v.Chr."})[0].loc["b", WINDOWS].tolist() == ["", -5, "", 11]


def test_another_date_closes_an_open_one():
    table, _ = dated({"a": "after AD 212", "b": "before AD 220"})
    assert table.loc["a", WINDOWS].tolist() == [212, 245, 212, 260]
    assert table.loc["c", WINDOWS].tolist() == [187, 245, 172, 260]


def test_open_dates_outlast_a_career_only_if_they_face_apart():
    assert dated({"a": "after AD 100", "b": "after AD 300"})[1].warnings == []
    assert (
        "at least 50 years, from a to b" in dated({"a": "before AD 100", "b": "after AD 150"})[1].warnings[0]
    )


def test_the_timeline_draws_an_open_end_as_an_arrow_to_its_edge():
    def arrow_tips(date):
        drawing = draw_timeline({"H1": dated({"a": date})[1].documents[:2]}, {})
        svg = str(drawing.__html__())
        assert "inf" not in svg and "nan" not in svg
        return [float(x) / drawing.width for x in re.findall(r'<polygon points="\S+ ([\d.]+),', svg)]

    late, early = arrow_tips("after AD 212"), arrow_tips("before AD 212")
    assert len(late) == len(early) == 3  # The date, and the two windows of the other document.
    assert min(late) > 0.85 and max(early) < 0.1
    assert arrow_tips("AD 212") == []
