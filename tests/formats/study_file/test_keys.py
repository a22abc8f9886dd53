import pytest

import pro2box
from pro2box.core.errors import Findings
from pro2box.formats.study_file.keys import read_toml
from tests.support.files import edit
from tests.support.small_report import write_study

FOREIGN = {
    "cp932": ["現状維持", "北", "南", "東", "日本", "マグロ", "漁獲量 3000 t", "案A", "表", "ﾏｸﾞﾛ", "F現状"],
    "gbk": ["现状", "TAC方案", "东", "鱼", "方案 1", "延绳钓"],
    "cp1251": ["Статус-кво", "Флот 1", "ОДУ", "3000 т", "Юг"],
    "cp949": ["현상 유지"],
}
WESTERN = ["Línea base", "Situação atual", "AÇÃO", "Pêche à la senne", "été", "Île", "Año 2030 ±10%", "Größe"]
WESTERN += ["l’Atlantique – 20 °N", "“Año base”", "¿Más?", "Nº 1", "Œuvre", "2025–2030"]  # noqa: RUF001


def name_from(text, encoding, findings=None):
    return read_toml("study.toml", text.encode(encoding), findings or Findings()).text("name")


@pytest.mark.parametrize("encoding", FOREIGN)
def test_names_in_other_code_pages_ask_for_utf_8(encoding):
    for name in FOREIGN[encoding]:
        with pytest.raises(pro2box.InputError, match=r"(?s)line 2: this text is not in UTF-8.*Save"):
            name_from(f'\nname = "{name}"\n', encoding)
        assert name_from(f'# {name}\nname = "a # b"  # {name}\n', encoding) == "a # b"
        for unicode in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le"):
            assert name_from(f'name = "{name}"\n', unicode) == name


def test_western_names_are_read_and_noted():
    for name in WESTERN:
        findings = Findings()
        assert name_from(f'name = "{name}"\n', "cp1252", findings) == name
        assert "not in UTF-8" in findings.notes[0].text


@pytest.mark.parametrize("path", [r"fits\new\report.sso", r"C:\Users\me\Report.sso", r"base\Report.sso"])
def test_backslashes_in_double_quotes_get_a_hint(path, tmp_path):
    study = write_study(tmp_path)
    edit(study, "Report.sso", lambda match: path)
    with pytest.raises(pro2box.InputError, match=r"(?s)line 2.*In double quotes, a backslash") as caught:
        pro2box.project(study)
    assert caught.value.problems[0].cause.isprintable()
