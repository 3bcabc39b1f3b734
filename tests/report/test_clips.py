import base64

import cv2
import numpy as np

from samehand.report import clips
from samehand.report.clips import COLUMNS, choose_clips, pack_sheets
from samehand.report.results import Results
from samehand.store.gallery import read_pictures


def test_each_outline_lies_on_the_ink_of_its_square(odd):
    sheet = pack_sheets(choose_clips(Results(odd)), read_pictures(odd))["NA"]
    pixels = cv2.imdecode(np.frombuffer(base64.b64decode(sheet.jpeg), np.uint8), cv2.IMREAD_GRAYSCALE)
    side = pixels.shape[1] // COLUMNS
    assert len(sheet.clips["id"]) > 2 * COLUMNS
    for tile, outline in enumerate(sheet.clips["outline"]):
        row, column = divmod(tile, COLUMNS)
        square = cv2.resize(pixels[row * side :, column * side :][:side, :side], (254, 254))
        parts = base64.b64decode(outline).split(b"\xff")[:-1]
        rings = [np.frombuffer(part, np.uint8).reshape(-1, 2).astype(np.int32) for part in parts]
        inside = cv2.fillPoly(np.zeros((254, 254), np.uint8), rings, 1) > 0
        assert inside[square <= np.quantile(square, 0.08)].mean() > 0.9


def test_with_little_room_the_documents_in_view_get_a_clip_of_every_letter(odd, monkeypatch):
    results = Results(odd)
    in_view = {results.by_hand[0].name, *(members[0].name for members in results.hands.values())}
    wanted = {(name, letter) for name in in_view for letter in results.counts[name]}
    monkeypatch.setattr(clips, "MOST_DOCUMENTS", 1)
    monkeypatch.setattr(clips, "MOST_CLIPS", len(wanted))
    shown = choose_clips(results)
    assert set(zip(shown["document"], shown["letter"], strict=True)) == wanted
