import dataclasses

import jsonschema
import pytest
import yaml
from snakemake.cli import parse_config

from samehand.errors import SamehandError
from samehand.settings import (
    Settings,
    load_settings,
    parse_overrides,
    read_config,
    stored_settings,
    workflow_root,
)


def shipped(name):
    return yaml.safe_load((workflow_root() / name).read_text(encoding="utf-8"))


def test_config_schema_and_class_agree():
    defaults, schema = shipped("config.yaml"), shipped("workflow/schemas/config.schema.yaml")
    fields = {field.name: field.type for field in dataclasses.fields(Settings)}
    assert defaults.keys() == schema["properties"].keys() == fields.keys()
    jsonschema.validate(defaults, schema)
    types = {"string": str, "number": float, "integer": int, "boolean": bool, "array": tuple[str, ...]}
    assert fields.pop("corpus") == fields.pop("reference") == str | tuple[str, ...] | None
    for key in fields:
        rule = schema["properties"][key]
        assert fields[key] == (str | None if "null" in rule["type"] else types[rule["type"]]), key


def test_the_defaults_survive_every_way_in():
    defaults = load_settings()
    assert load_settings(read_config(workflow_root() / "config.yaml")) == defaults
    assert load_settings(dataclasses.asdict(defaults)) == defaults


def test_every_mistake_is_named_at_once():
    with pytest.raises(SamehandError) as raised:
        load_settings({"shceme": "paper", "ink": "red", "max_samples": 2.5, "max_skipped": 2, "rho": "nan"})
    causes = ["no setting 'shceme'; did you mean 'scheme'?", "ink: 'red' is not one of", "not a whole number"]
    causes += ["max_skipped: 2.0 is greater", "rho: 'nan' is not a number"]
    for line, cause in zip(str(raised.value).splitlines(), causes, strict=True):
        assert cause in line


@pytest.mark.parametrize("parse", [parse_overrides, parse_config])
@pytest.mark.parametrize(
    ("word", "value"),
    [
        ("pattern={letter}_{document}_{n}.jpg", "{letter}_{document}_{n}.jpg"),
        ("pattern={document}/{letter}/*", "{document}/{letter}/*"),
        ("pattern=null", None),
        ("corpus=", None),
        ("corpus=C:\\a b=c", "C:\\a b=c"),
        ("results=./007", "./007"),
        ("letters=[Α, 007, no]", ("Α", "007", "no")),
        ("letters=Α,Β", ("Α,Β",)),
        ("letters=[]", ()),
        ("documents=12", ("12",)),
        ("encoding=1253", "1253"),
        ("paper_alpha=1e-5", 0.00001),
        ("max_skipped=0,25", 0.25),
        ("max_samples=12", 12),
        ("scheme=Paper", "paper"),
    ],
)
def test_our_command_line_and_snakemakes_agree(parse, word, value):
    assert getattr(load_settings(parse([word])), word.partition("=")[0]) == value


def test_a_folder_that_snakemake_took_for_a_number_is_refused():
    with pytest.raises(SamehandError, match=r"\./007"):
        load_settings(parse_config(["results=007"]))
    assert parse_overrides(["results=007"]) == {"results": "007"}


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1253"])
def test_config_files_as_people_save_them(tmp_path, codec):
    text = "encoding: cp1253\r\nMax-Samples:\t5\t# few\r\ndocuments:\r\n\t- 010\r\n\t- no\r\n\t- Ω\r\n"
    (tmp_path / "c.yaml").write_bytes(text.encode(codec))
    expected = {"encoding": "cp1253", "max_samples": 5, "documents": ["010", "no", "Ω"]}
    assert read_config(tmp_path / "c.yaml") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rho: 1\nrho: 2", "line 2: rho is set twice"),
        ("rho=1", "key: value"),
        ("ink: dark\npattern: {letter}_{document}", "line 2: .*single quotes"),
        ("results:", "results: has no value"),
        ("letters: " + "[" * 1000, "nested"),
        ("rh: 1", "did you mean 'rho'"),
    ],
    ids=range(6),
)
def test_bad_config_files(tmp_path, text, cause):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(SamehandError, match=rf"c\.yaml.*{cause}"):
        read_config(tmp_path / "c.yaml")


def test_a_removed_setting_is_explained_to_a_user_and_passed_over_in_stored_results(tmp_path):
    (path := tmp_path / "samehand.yaml").write_text("drift: 0.2\n")
    with pytest.raises(SamehandError, match=r"samehand\.yaml: the setting drift is gone.*Delete it.*alpha"):
        read_config(path)
    assert stored_settings({"drift": 0.2, "separation": 0.5, "alpha": 0.01}).alpha == 0.01
