import csv
import io
import zipfile

import openpyxl
import pytest

from loadpath import CaseError, Problem, load
from loadpath.bundled import bundled_cases
from loadpath.export import export_bytes
from tests.reading.samples import TRUSS, TRUSS_EXTRAS, UNITS, loaded

FORMS = ("folder", "case.zip", "case.xlsx")


@pytest.mark.parametrize("name", bundled_cases())
def test_each_bundled_case_comes_back_from_each_form(name, tmp_path):
    case = load(name)
    for form in FORMS:
        case.save(tmp_path / form)

        again = load(tmp_path / form)

        assert (again, again.notes, again._published) == (case, case.notes, case._published)


@pytest.mark.parametrize("form", FORMS)
def test_a_messy_case_comes_back_with_its_changes_and_all_its_digits(form, tmp_path):
    text = "Fleet\nGen;Pmin (kW);Pmax;a;b;c\n=1+1;1;600;561;7,92;0,0015620000000000002\n"
    text += "01;0;400;0,30000000000000004;8;0,002"
    profile = "time,load\n2024-01-01 00:00,700\n2024-01-01 00:15,710\n2024-01-01 00:30,720"
    fleet = loaded(
        {"g.csv": text, "load.csv": profile},
        periods="2:3",
        parameters={"demand_factor": 1 / 3, "title": "[1]"},
    )
    truss = loaded(TRUSS | TRUSS_EXTRAS, parameters={"load_factor": 1 / 3, "self_weight": "dead"})

    for case, path in ((fleet, tmp_path / "fleet" / form), (truss, tmp_path / form)):
        case.save(path)
        assert load(path) == case


def test_names_stay_text_in_a_spreadsheet():
    case = loaded(UNITS.replace("G1", "=1+1"), demand=850)

    cell = openpyxl.load_workbook(io.BytesIO(export_bytes(case, ".xlsx")))["units"]["A2"]
    text = zipfile.ZipFile(io.BytesIO(export_bytes(case, ".zip"))).read("units.csv").decode()

    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert list(csv.reader(text.splitlines()))[1][0] == "'=1+1"


@pytest.mark.parametrize("form", FORMS)
def test_an_input_is_never_overwritten(form, tmp_path):
    load("ed3-valve").save(tmp_path / form)

    with pytest.raises(CaseError, match="is an input of this case"):
        load(tmp_path / form, demand=900).save(tmp_path / form)

    assert load(tmp_path / form) == load("ed3-valve")


def test_a_folder_with_another_cases_tables_is_refused(tmp_path):
    load("ed6-zones").save(tmp_path)

    with pytest.raises(CaseError, match=r"holds losses\.csv"):
        load("ed3-valve").save(tmp_path)


def test_what_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(CaseError, match="Name a folder"):
        load("ed3-valve").save(tmp_path / "case.csv")
    with pytest.raises(CaseError, match="Python functions"):
        Problem(sum, [(0, 1)])._as_case().save(tmp_path / "case")
