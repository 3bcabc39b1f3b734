import io

import cv2
import numpy as np
import pytest

from samehand.cli import main
from samehand.files.spreadsheet import read_csv
from tests.drawing import blob, ellipse, moved


def test_images_and_a_table_of_curves_are_grouped_together(tmp_path, capsys):
    shapes = {"blob": blob(0), "triangle": ellipse(count=3)}
    (tmp_path / "images").mkdir()
    cv2.imwrite(tmp_path / "images" / "blank.png", np.zeros((9, 9), np.uint8))
    rows = ["shape;x;y"]
    for name, shape in shapes.items():
        for degrees in 0, 100:
            ring = moved(shape, 60, 55, degrees, (100, 100)).astype(np.int32)
            cv2.imwrite(
                tmp_path / "images" / f"{name}{degrees}.png",
                cv2.fillPoly(np.zeros((200, 200), np.uint8), [ring], 255),
            )
        rows += [f"={name};{x};{y}".replace(".", ",") for x, y in shape]
    (tmp_path / "curves.csv").write_text("\n".join(rows))
    words = [
        "group",
        str(tmp_path / "images"),
        str(tmp_path / "curves.csv"),
        "--out",
        str(tmp_path / "out.csv"),
    ]
    assert main(words) == 0
    table = read_csv(tmp_path / "out.csv")
    assert table["family"].tolist() == ["F1", "F1", "F2", "F2", "F1", "F2"]
    assert table["shape"].tolist()[-2:] == ["=blob", "=triangle"]
    assert "blank.png: blank" in capsys.readouterr().err
    assert main(words) == 1
    assert "exists already" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0,0\na,one,0\n", "curves.csv, row 3: a coordinate is not a number"),
        ("a,0,0\n,1,0\n", "curves.csv, row 3: the point belongs to no shape"),
        ("", "curves.csv: the table has no rows"),
    ],
)
def test_a_bad_table_is_named_with_the_cause(tmp_path, capsys, rows, message):
    (tmp_path / "curves.csv").write_text(f"shape,x,y\n{rows}")
    assert main(["group", str(tmp_path / "curves.csv")]) == 1
    assert message in capsys.readouterr().err


def test_a_greek_name_is_escaped_on_a_terminal_without_greek(tmp_path, monkeypatch):
    (tmp_path / "curves.csv").write_text("shape,x,y\nΔ,0,0\nΔ,4,0\nΔ,2,3\n", encoding="utf-8")
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", terminal)
    assert main(["group", str(tmp_path / "curves.csv")]) == 0
    assert terminal.buffer.getvalue().startswith(rb"F1 (1): \u0394")
