"""Every reader, on files as editors save them and on damaged ones."""

import codecs
import gzip
import subprocess
import sys
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acg_host.formats import read
from acg_host.formats.text.decoding import MAX_BYTES
from acg_host.model.errors import InputError
from tests.formats.samples import SAMPLES, TABLE, contents, refusal, seeded

FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "one cp1252 byte": lambda text: text.encode().replace("ö".encode(), b"\xf6", 1),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no final newline": str.rstrip,
    "loose accents": lambda text: unicodedata.normalize("NFD", text),
    "code fence": lambda text: f"```text\n{text}```\n",
}
JUNK = ["", "\n", *"\"'[]{}()<>&*!#:;,.-|\t\\\0", "-1", "nan", "1e999", "9" * 5000, "null", "[]"]


@pytest.fixture(params=SAMPLES)
def sample(request, save):
    save(TABLE, "links.csv")
    return SAMPLES[request.param]


def test_every_saved_form_reads_like_the_clean_file(sample, save):
    clean = contents(read(save(sample)))
    for name, form in FORMS.items():
        assert contents(read(save(form(sample)))) == clean, name


def test_a_file_cut_off_anywhere_raises_only_input_errors(sample, save):
    for length in range(0, len(sample), 2):
        try:
            read(save(sample[:length]))
        except InputError as error:
            message = str(error)
            assert "input line " in message


@seeded
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(JUNK)), max_size=3)
)
def test_damage_raises_only_input_errors(sample, save, edits):
    for share, length, junk in edits:
        start = int(share * len(sample))
        sample = sample[:start] + junk + sample[start + length :]
    with suppress(InputError):
        read(save(sample))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("北京", "gbk"), ("東京", "cp932"), ("Łódź", "cp1250")],
)
def test_another_code_page_is_named_rather_than_misread(save, name, encoding):
    message = refusal(save(TABLE.replace("Bonn", name).replace("ö", "o"), encoding=encoding))
    assert "line 3" in message
    assert "Save the file as UTF-8" in message


def test_xml_is_read_in_the_encoding_that_it_declares(save):
    text = SAMPLES["graphml"].replace("utf-8", "windows-1251").replace("Köln", "Москва")
    assert read(save(text, encoding="cp1251")).nodes[0] == "Москва"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "line 1: the file is empty"),
        (b"PK\x03\x04abc", "spreadsheet"),
        (gzip.compress(b"a", mtime=0), "gzip"),
        (TABLE.encode("utf-16")[:-1], "line 3: the UTF-16 text is damaged"),
        (TABLE + "a\0,b,1,1", "line 4: there is a NUL"),
        (TABLE + "\x1b[31ma,b,1,1", "line 4: there is a terminal escape"),
        ("a,b,3\nb,c,4\n", "needs a header"),
        ("<html></html>", "web page"),
    ],
)
def test_what_is_not_a_network_says_what_it_is(save, content, cause):
    assert cause in refusal(save(content))


def test_a_missing_file_or_a_folder_is_an_input_error(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent")
    assert "is a directory" in refusal(tmp_path)


def test_a_file_past_the_size_limit_is_refused_unread(save):
    path = save("")
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "limit of 500 MB" in refusal(path)


@pytest.mark.parametrize("opening", ['{"a":', "<graphml>", "graph [ ", "network: [", "- "])
def test_nesting_past_the_limit_is_refused(save, opening):
    assert "limit of 100" in refusal(save(opening * 100_000, "input.yaml"))


def test_the_simple_formats_import_nothing_heavy(save):
    paths = [str(save(SAMPLES[name], name)) for name in ("table", "paper", "orlib")]
    program = (
        "import sys; from acg_host.formats import read; [read(path) for path in sys.argv[1:]]; "
        "assert not {'networkx', 'yaml', 'scipy', 'pandas', 'topohub'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, *paths], check=True)


@pytest.mark.parametrize(
    ("content", "name", "what"),
    [
        ("digraph G {\n  graph [rankdir=LR]\n  a -> b\n}\n", "a.dot", "Graphviz"),
        ('<?xml version="1.0"?><!-- <graphml> --><gexf version="1.3"><graph>', "a.xml", "GEXF"),
        ("<!DOCTYPE html><html><br></html>", "a.gml", "a web page"),
        ("<network><nodes/></network>", "a.xml", "XML that starts with <network>"),
        ('{"type":"FeatureCollection","features":[]}', "a.json", "GeoJSON"),
        ('{"elements":{"nodes":[]}}', "a.json", "Cytoscape"),
        ('[{"source":"a","target":"b"}]', "a.json", "unknown schema"),
        ('{"a":1}\n{"a":2}\n', "a.json", "JSON Lines"),
        ("name: lab\ntopology:\n  links: []\n", "a.yaml", "another tool's schema"),
        ("*Vertices 2\n1 a\n2 b\n", "a.net", "Pajek"),
        (b"%PDF-1.7\n\0", "a.csv", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "a.xls", "Save it as .xlsx"),
    ],
)
def test_a_format_that_is_not_read_is_told_so(save, content, name, what):
    message = refusal(save(content, name))
    assert what in message
    assert "a format that acg does not read" in message


def test_a_routers_output_is_not_blamed_for_bad_yaml(save):
    text = "R1# show te links\nSource: 10.0.0.1 [up: 3\nLink one is up\nend\n"
    assert "starts no known format" in refusal(save(text))
