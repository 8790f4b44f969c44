from dataclasses import fields

import pytest

from dispatch.system import Fuel, Unit
from loadpath.reading import limits
from loadpath.reading.headers import meaning_of
from loadpath.reading.tables import TABLES
from tests.reading.reference import PAGE, current_page


def test_the_format_reference_is_in_step_with_the_declarations():
    assert PAGE.read_text("utf-8") == current_page(), "run: python -m tests.reading.reference"


@pytest.mark.parametrize("form", TABLES.values(), ids=TABLES)
def test_no_header_means_two_columns(form):
    for column in form.columns:
        for spelling, _ in column.spellings:
            assert meaning_of(spelling, form).column == column


def test_every_figure_of_a_unit_has_a_column():
    built_otherwise = {"name", "fuels", "cost", "emission", "available", "available_min"}

    names = {field.name for field in (*fields(Unit), *fields(Fuel))} - built_otherwise

    assert names <= {column.name for column in TABLES["units"].columns}


def test_every_limit_is_stated_in_the_docs():
    page = PAGE.with_name("input.md").read_text("utf-8")

    for limit in (value for value in vars(limits).values() if isinstance(value, limits.Limit)):
        assert f"{limit.most:,} {limit.noun}" in page
