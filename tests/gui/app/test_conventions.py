import pytest
from PySide6.QtCore import QLocale

from engine.basics.locale import use_conventions
from engine.fields.numbers import Number
from gui.app.conventions import conventions_of


@pytest.mark.parametrize("name", ["C", "en_US", "de_DE", "fr_CA", "de_CH", "en_IN", "sv_SE", "pt_BR", "ar_EG", "pl_PL"])
def test_what_qt_writes_for_a_locale_is_read_there(name):
    locale, cost = QLocale(name), Number("Cost", "")
    use_conventions(conventions_of(locale))
    texts = [locale.toString(4820), locale.toString(4.82, "f", 3), locale.toString(-1234567.5, "f", 1)]
    assert [cost.from_text(text, "si") for text in texts] == [4820, 4.82, -1234567.5]
    assert cost.from_text(locale.toCurrencyString(200000.5), "si") == 200000.5


def test_the_posix_locale_has_a_point_and_dollars():
    found = conventions_of(QLocale.c())
    assert (found.decimal_mark, found.currency) == (".", "$")
