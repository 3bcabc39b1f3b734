"""The workbench lets nobody else in, and gives out nothing from outside its folders."""

import re

import pytest
from PIL import Image


def test_every_address_needs_the_token(bench, results):
    rules = [rule for rule in bench.app.url_map.iter_rules() if rule.rule != "/"]
    assert len(rules) > 5
    for rule in rules:
        assert rule.rule.startswith(f"/{bench.guard.token}/")
        for token in "", "0" * 48, bench.guard.token[:-1], "ζ", bench.guard.ticket:
            path = re.sub("<.*?>", "state", rule.rule).replace(bench.guard.token, token)
            method = "POST" if "POST" in rule.methods else "GET"
            assert bench.client.open(f"http://localhost{path}", method=method).status_code == 403
    for query in "", "?token=", "?token=ζ", f"?token={bench.guard.ticket}":
        response = bench.client.get(f"/{query}")
        assert response.status_code == 403 and bench.guard.token not in response.text


def test_the_ticket_that_starts_a_browser_serves_once(bench):
    response = bench.client.get(f"/?ticket={bench.guard.ticket}", follow_redirects=True)
    assert response.status_code == 200 and "Set-Cookie" not in response.headers
    assert bench.client.get(f"/?ticket={bench.guard.ticket}").status_code == 403


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("127.0.0.1:8642", "http://127.0.0.1:8642", 200),
        ("localhost:9000", "http://localhost:9000", 200),  # The near end of a tunnel.
        ("[::1]:9000", None, 200),
        ("example.invalid:8642", None, 403),
        ("127.0.0.1.example.invalid", "http://127.0.0.1.example.invalid", 403),
        ("127.0.0.1:8642", "http://example.invalid", 403),
        ("127.0.0.1:8642", "http://127.0.0.1:8888", 403),
        ("127.0.0.1:8642", "null", 403),
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(bench, folder, host, origin, status):
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    path = f"/{bench.guard.token}/api/edit/writing"
    assert bench.client.post(path, json={"writing": "ink"}, headers=headers).status_code == status
    assert (folder / "samehand.yaml").exists() == (status == 200)


def test_nothing_is_served_from_outside_the_folders(bench, folder, results, tmp_path):
    Image.new("L", (300, 300)).save(tmp_path / "private.png")
    (tmp_path / "private.csv").write_text("image,letter,x,y,width,height\npage 1.jpg,private,1,1,9,9\n")
    (folder / "link.png").symlink_to(tmp_path / "private.png")
    (folder / "marks.csv").symlink_to(tmp_path / "private.csv")
    (results / "report.html").unlink()
    (results / "report.html").symlink_to(tmp_path / "private.csv")
    for image in "../private.png", str(tmp_path / "private.png"), "link.png", "marks.csv":
        for kind in "thumbnail", "tile", "clip", "api/photograph", "api/outlines":
            assert bench.fetch(kind, image=image, box="0,0,9,9", boxes="0,0,9,9").status_code == 400
    for path in (
        "results/../private.csv",
        "results/%2e%2e/private.csv",
        "results/report.html",
        "page/../guard.py",
    ):
        assert bench.fetch(path).status_code == 404
    assert bench.fetch("results/hands.csv").status_code == 200
    assert bench.get("photograph", image="page 1.jpg")["letters"][0]["letter"] != "private"
    assert "only within" in bench.refusal("mark", image="page 1.jpg", letter="α", box=[1, 1, 9, 9])
