import random

import pytest

from samehand.corpus.photographs.foliation import in_book_order

BOOKS = [
    "1 2r 2V 3 3a 10",
    "1r 1v 2r 2v 10r 10v",
    "f001r f001v fol.2r Folio_2v 3r f10r",
    "ms_1_recto ms_1_verso ms_2_recto",
    "1a 1b 2a 2b 2bis_a 2bis_b 10a",
    "1_front 1_back 2_front 2_back",
    "P1_Vs P1_Rs P2_Vs",
    "recto/1 verso/1 recto/2 verso/2 recto/10",
    "r1 v1 r2 v2",
    "12r 12v 12bisr 12bisv 12ter_r 13r",
    "12r 12v 12r_bis 12v-bis 13r",
    "12r 12v 12ar 12av 12br 13r",
    "12r 12v 12*r 12*v 13r",
    "1ra 1rb 1va 1vb 2ra",
    "1r 1v-2r 2v-3r 9v-10r 10v",
    "i ii iii iv v ix x 1 2",
    "Ir Iv IIr IIv IVr IVv Vr Vv 1r 1v I'r I'v",
    "ms7_f_i_r ms7_f_i_v ms7_f_iv_r ms7_f_v_v ms7_f_1_r",
    "fir fiv fiir fiiv f1r f1v",
    "front_cover inside_front_cover front_flyleaf_1r ir 1r 2v end_flyleaf_1r back_pastedown back_cover spine",
    "add_9_fblefr add_9_fs001r add_9_f001r add_9_f002v add_9_fse001r add_9_fbrigv add_9_fbspi",
    "0001_back_cover 0002_f9r 0003 0004_f1r",
    "a1r a1v c1r e2r f1r g1r i1r",
    "vol_II/9r vol_V/1r vol_IX/1r",
    "v1_2r v1_2v v1_2bis_r v2_1r",
    "1_L 1_R 2_L 2_R",
    "b.pdf#9 b.pdf#10 q2/1 Q10/1",
    "IMG_0009 IMG_0010 IMG_0010_(2)",
    "٢a ٢b ١٠a",
]


@pytest.mark.parametrize("book", BOOKS)
def test_pages_come_as_a_library_binds_them(book):
    names = [name if "#" in name else f"{name}.jpg" for name in book.split()]
    assert in_book_order(random.Random(0).sample(names, len(names)), "auto") == names
    assert in_book_order(names[::-1], "auto") == names


def test_from_the_right_the_right_half_is_first():
    names = ["1_right.jpg", "1_left.jpg", "2R.jpg", "2L.jpg"]
    assert in_book_order(sorted(names), "rtl") == names
