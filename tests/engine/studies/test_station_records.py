import random
from datetime import date

import numpy as np
import pytest
from scipy import stats

from engine.basics.stepping import finish
from engine.probability.records import sector_shares
from engine.studies.hazard_fit import solve
from engine.studies.hazard_fit.inputs import LAYOUTS, reading
from engine.tables.stored import embed, load_table
from tests.station_files import daily_gusts, hourly_lines, quoted_line
from tests.support import error_of, outcome_of, result_of, warned

KIND = "hazard-fit"
GUSTS = daily_gusts()
MUTATIONS = 100


def highest(gusts, without=()):
    years = sorted({day.year for day in gusts} - set(without))
    return {year: max(gust for day, gust in gusts.items() if day.year == year) for year in years}


def maxima(result, station=None):
    rows = [row for row in result["tables"]["maxima"] if station in (None, row["station"])]
    return pytest.approx({int(row["year"]): row["value"] for row in rows})


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(solve, "RESAMPLES", 50)


@pytest.fixture
def file(tmp_path):
    def write(*parts, **options):
        (path := tmp_path / "record.csv").write_text("".join(line for part in parts for line in part), encoding="utf-8")
        return {"record": {"file": str(path), **options}}

    return write


def summaries(gusts, station="US1", scale=1, flags=()):
    yield "STATION,NAME,DATE,PRCP,WDF5,WSF5,WSF5_ATTRIBUTES\n"
    for day, gust in gusts.items():
        cell = "" if gust is None else f"{gust * scale:.6g}"
        yield f'{station},"FIELD, IL US",{day},0.1,  90,{cell},",{"X" * (day in flags)},W"\n'


def canadian(gusts, is_french=False):
    titles = ["Date/Time", "Year", "Dir of Max Gust (10s deg)", "Spd of Max Gust (km/h)", "Spd of Max Gust Flag"]
    if is_french:
        titles = [
            "Date/Heure",
            "Année",
            "Dir. raf. max. (10s deg)",
            "Vit. raf. max. (km/h)",
            "Vit. raf. max. Indicateur",
        ]
    for day, gust in gusts.items():
        if (day.month, day.day) == (1, 1):
            yield quoted_line(["Nom de la Station" if is_french else "Station Name", "LAC"])
            yield from ('"Latitude","45.50"\n', "\n", '"Legend"\n', '"M","Missing"\n', "\n", quoted_line(titles))
        speed = "<31" if gust < 8.6 else f"{gust * 3.6:.2f}".replace(".", "," if is_french else ".")
        yield quoted_line([day, day.year, 27, speed, ""])


def test_daily_summaries_give_the_fit_of_their_whole_years(file):
    # 328 days of 365 are under 90%, and 329 are not.
    blanks = [day for day in GUSTS if day.timetuple().tm_yday <= {2002: 37, 2003: 36}.get(day.year, 0)]
    spike = date(2005, 5, 5)
    lines = summaries(GUSTS | dict.fromkeys(blanks) | {spike: 80}, flags=[spike])
    result = result_of(KIND, file(lines, value_unit="m/s") | {"mris": [50]})
    wanted = highest({day: gust for day, gust in GUSTS.items() if day not in {*blanks, spike}}, without=[2002])
    assert maxima(result) == wanted
    assert (warned(result, "left out 2002."), warned(result, "flagged suspect")) == (True, True)
    mean, spread = stats.lmoment(list(wanted.values()), order=[1, 2])
    scale = spread / 0.693147
    level = stats.gumbel_r(mean - 0.577216 * scale, scale).isf(0.02)
    assert result["tables"]["return_levels"][0]["value"] == pytest.approx(level, rel=1e-5)
    assert {row["direction"]: row["share"] for row in result["tables"]["wind_rose"] if row["share"]} == {90: 1}


@pytest.mark.parametrize(
    ("unit", "scale", "wrong"), [("0.1 m/s", 10, "mph"), ("mph", 1 / 0.44704, "m/s"), ("m/s", 1, "mph")]
)
def test_the_unit_is_asked_with_a_suggestion_and_a_wrong_one_is_refused(file, unit, scale, wrong):
    lines = list(summaries(GUSTS, scale=scale))
    assert f"which suggests {unit}" in error_of(KIND, file(lines))
    assert "wrong unit" in error_of(KIND, file(lines, value_unit=wrong))
    found = result_of(KIND, file(lines, value_unit=unit))["tables"]["maxima"]
    assert [row["value"] for row in found] == pytest.approx(list(highest(GUSTS).values()), rel=1e-5)


def test_stations_stay_apart(file):
    other = daily_gusts(seed=2)
    result = result_of(KIND, file(summaries(GUSTS), summaries(other, "US2"), value_unit="m/s"))
    assert (maxima(result, "US1"), maxima(result, "US2")) == (highest(GUSTS), highest(other))


def test_one_instrument_is_fitted_and_the_other_is_named(file):
    def lines(change):
        yield "STATION,DATE,WSF5,WSF5_ATTRIBUTES,WSFG\n"
        for year in range(1980, 2000):
            for month in range(1, {1981: 11, 1982: 12}.get(year, 13)):
                gust = 10 + month + year % 7
                yield (
                    f'US1,{year}-{month:02},{gust},"1,W",\n' if year >= change else f"US1,{year}-{month:02},,,{gust}\n"
                )

    result = result_of(KIND, file(lines(1992), value_unit="m/s"))
    assert maxima(result) == {year: 22 + year % 7 for year in range(1992, 2000)}
    assert warned(result, "also has WSFG")
    for inputs in (file(lines(1998), value_unit="m/s"), file(lines(1998), value_unit="m/s", columns={"value": "WSFG"})):
        result = result_of(KIND, inputs)
        assert (result["tables"]["parameters"][0]["count"], warned(result, "left out 1981.")) == (17, True)


def test_yearly_hourly_files_may_differ_in_their_columns(file):
    years = [{day: gust for day, gust in GUSTS.items() if day.year == year} for year in range(2001, 2009)]
    parts = [list(hourly_lines(part, hours=2, spare_columns=3 + number % 3)) for number, part in enumerate(years)]
    spike = list(hourly_lines({date(2001, 6, 6): 70}, hours=1, spare_columns=3))[1]
    parts[0] += [spike.replace('"0695,5"', f'"0695,{code}"') for code in "2367"] + [spike.replace("0695,5", "9999,9")]
    parts[1][1:100] = [line.replace("270,5,N,0046,5", "999,9,9,9999,9") for line in parts[1][1:100] if ',,"MET' in line]
    result = result_of(KIND, file(*parts))
    assert maxima(result) == highest(GUSTS, without=[2002])
    assert warned(result, "flagged suspect")


@pytest.mark.parametrize("is_french", [False, True])
def test_canadian_years_are_joined_and_calm_days_count(file, is_french):
    result = result_of(KIND, file(canadian(GUSTS, is_french)))
    assert maxima(result, "LAC") == highest(GUSTS)
    assert {row["direction"] for row in result["tables"]["maxima"]} == {270}


def test_a_short_record_says_how_short(file):
    assert "has 3 whole years from 2001 to 2003, and a fit needs at least 5" in error_of(
        KIND, file(canadian(daily_gusts(years=3)))
    )


@pytest.mark.parametrize(
    ("titles", "written"),
    [
        ("Date", "{:%Y-%m-%d}"),
        ("Date", "{:%d/%m/%Y %H:%M}"),
        ("Logged at", "{:%Y-%m-%dT06:00Z}"),
        ("Day", "{:%d %b %Y}"),
        ("Year,Month,Day", "{:%Y,%m,%d}"),
        ("Year,Month", "{:%Y,%b}"),
        ("Year,Date", "{:%Y,%Y%m%d}"),
        ("Month", "{:%Y-%m}"),
        ("Year", "{:%Y}"),
        ("Year,Day", "{:%Y,%j}"),
    ],
)
def test_no_dated_record_is_fitted_raw(file, titles, written):
    rows = (f"{written.format(day)},{gust}\n" for day, gust in GUSTS.items() if day < date(2008, 7, 1))
    assert maxima(result_of(KIND, file([f"{titles},Gust (m/s)\n"], rows))) == highest(GUSTS, without=[2008])


def test_blank_reports_are_calm_only_where_most_are_blank(file):
    def lines(cell):
        yield "Timestamp,Gust (m/s),Direction\n"
        yield from (f"{day} {hour}:00,{cell(day, hour)},NW\n" for day in GUSTS for hour in range(0, 24, 3))

    result = result_of(KIND, file(lines(lambda day, hour: GUSTS[day] if hour == 12 and GUSTS[day] > 9 else "")))
    assert maxima(result) == highest(GUSTS)
    assert result["tables"]["wind_rose"][-1] == {"station": "The station", "direction": 315, "share": 1}
    outage = lines(lambda day, _: "" if day.year == 2004 and day.month < 4 else GUSTS[day])
    assert maxima(result_of(KIND, file(outage))) == highest(GUSTS, without=[2004])


def test_one_dated_value_a_year_is_a_years_highest(file):
    values = [21, 25, 22, 30, 24, 27]
    rows = [f"{2000 + place}-0{place + 1}-20,{value}\n" for place, value in enumerate(values)]
    bare = result_of(KIND, {"record": [{"value": f"{value} m/s"} for value in values]})["tables"]["return_levels"]
    assert result_of(KIND, file(["Date,Gust (m/s)\n"], rows))["tables"]["return_levels"] == bare
    days = ["2000-12-20", "2002-01-05", "2002-12-01", "2004-02-01", "2004-11-20", "2006-01-20"]
    winters = [f"{2000 + place}-0{place + 1},{days[place]},{value}\n" for place, value in enumerate(values)]
    assert result_of(KIND, file(["Winter,Date,Gust (m/s)\n"], winters))["tables"]["return_levels"] == bare


def test_winters_are_not_months_and_simulated_years_stay_apart(file):
    winters = (f"{year}-{year - 1999:02},{20 + year % 9}\n" for year in range(2000, 2020))
    assert result_of(KIND, file(["Winter,Gust (m/s)\n"], winters))["tables"]["parameters"][0]["count"] == 20
    years = (f"{year},{20 + year % 9}\n" for year in range(9900, 10_200))
    result = result_of(KIND, file(["Year,Gust (m/s)\n"], years))
    assert (result["tables"]["parameters"][0]["count"], warned(result, "undated")) == (300, False)


def test_gusts_are_taken_before_mean_speeds_though_they_start_late(file):
    rows = (f"{day},{gust / 2},{gust if day.year > 2001 else ''}\n" for day, gust in GUSTS.items())
    assert maxima(result_of(KIND, file(["Date,Speed (m/s),Gust (m/s)\n"], rows))) == highest(GUSTS, without=[2001])


def test_rows_of_mixed_elements_are_refused(file):
    rows = ["date,datatype,value\n", "2001-01-01,WSF5,120\n", "2001-01-01,TMAX,250\n"]
    assert "several kinds of reading" in error_of(KIND, file(rows))


def test_thousands_of_undated_values_are_questioned(file):
    report = outcome_of(KIND, file(["Gust (m/s)\n"], (f"{gust}\n" for gust in GUSTS.values()))).report
    assert report.summary.si.startswith("This holds only if")
    assert ("2,922 undated values" in report.warnings[0], report.values, report.offers) == (True, (), ())


@pytest.mark.parametrize(("gap", "wanted"), [(3, [24, 23, 26, 25, 27, 28]), (4, [24, 26, 25, 27, 28])])
def test_storms_are_parted_by_the_gap_and_the_years_are_counted(file, gap, wanted):
    storms = {(2001, 3, 1): 21, (2001, 3, 4): 24, (2001, 3, 8): 23, (2002, 12, 31): 22, (2003, 1, 1): 26}
    storms |= {(2004, 5, 5): 25, (2005, 5, 5): 27, (2006, 5, 5): 28, (2008, 1, 5): 40}
    gusts = {day: storms.get(day.timetuple()[:3], 10) for day in GUSTS if day < date(2008, 6, 1)}
    inputs = {"distribution": "pareto", "wind_threshold": "20 m/s", "storm_gap": gap}
    tables = result_of(KIND, file(summaries(gusts), value_unit="m/s") | inputs)["tables"]
    assert [row["value"] for row in tables["maxima"]] == wanted
    assert tables["parameters"][0]["rate"] == pytest.approx(len(wanted) / 7)


def test_a_steady_count_of_storms_under_bare_years_keeps_the_length_that_was_given():
    rows = [{"year": str(2000 + place // 15), "value": f"{21 + place * 7 % 13} m/s"} for place in range(80)]
    inputs = {"record": rows, "distribution": "pareto", "wind_threshold": "20 m/s", "record_years": 8}
    assert result_of(KIND, inputs)["tables"]["parameters"][0]["rate"] == 10


def test_an_unlikely_unit_is_pointed_out(file):
    assert warned(result_of(KIND, file(summaries(GUSTS, scale=2.237), value_unit="km/h")), "though NOAA gives mph")
    assert warned(result_of(KIND, {"record": [{"value": f"{gust} mph"} for gust in range(18, 28)]}), "wrong unit")


def test_a_direction_between_two_sectors_counts_half_to_each():
    shares = sector_shares(np.array([0, 360, 350, 22.5, 180]), 8)
    assert shares == pytest.approx([0.7, 0.1, 0, 0, 0.2, 0, 0, 0])


def test_a_list_of_ice_storms_has_years_with_none():
    storms = {"2000-01-05": 5, "2000-12-20": 9, "2002-02-01": 4, "2002-02-02": 6, "2005-01-01": 12, "2007-03-01": 3}
    inputs = {"quantity": "ice", "record": [{"date": day, "value": f"{ice} mm"} for day, ice in storms.items()]}
    result = result_of(KIND, inputs)
    assert maxima(result) == {2000: 0.009, 2002: 0.006, 2005: 0.012, 2007: 0.003}
    assert (result["tables"]["parameters"][0]["count"], warned(result, "no ice: 2001, 2003, 2004, 2006")) == (8, True)
    inputs |= {"distribution": "pareto", "ice_threshold": "1 mm"}
    assert result_of(KIND, inputs)["tables"]["parameters"][0]["rate"] == 5 / 8
    assert result_of(KIND, inputs | {"record_years": 20})["tables"]["parameters"][0]["rate"] == 5 / 20


def test_a_lone_reading_is_flagged_and_the_next_stands_once_it_is_struck_out(file):
    inputs = file(hourly_lines(GUSTS | {date(2004, 7, 4): 60}, hours=2, spare_columns=0))
    assert warned(result_of(KIND, inputs), "the reading of 2004-07-04")
    once = result_of(KIND, inputs | {"struck_out": [{"date": "2004-07-04"}]})
    assert maxima(once) == highest(GUSTS) | {2004: 59.5}  # The same day's earlier report.
    twice = result_of(KIND, inputs | {"struck_out": [{"date": "2004-07-04"}, {"date": 2004}]})
    assert (maxima(twice), warned(twice, "stands alone")) == (highest(GUSTS), False)
    assert "no reading left for 1990-01-02" in error_of(KIND, inputs | {"struck_out": [{"date": "1990-01-02"}]})


def test_an_embedded_record_is_small_and_gives_the_same_result(file):
    inputs = file(hourly_lines(GUSTS, hours=4, spare_columns=5))
    stored = finish(embed(finish(load_table(inputs["record"], LAYOUTS["wind"], None))))
    assert len(stored["csv"]) < 35 * len(GUSTS)
    first, second = result_of(KIND, inputs), result_of(KIND, {"record": stored})
    assert (first["tables"], first["warnings"]) == (second["tables"], second["warnings"])


def test_damaged_files_give_an_answer_or_a_message(file):
    few = dict(list(GUSTS.items())[:230])
    own = ["Year,Month,Day,Gust,Dir\n", *(f"{day:%Y,%m,%d},{gust},N\n" for day, gust in few.items())]
    sparse = [
        "Station,Year,Date,Gust\n",
        *(f"A,{day:%Y,%Y-%m-%d},{2 * gust}\n" for day, gust in list(GUSTS.items())[::200]),
    ]
    texts = ["".join(lines) for lines in (summaries(few), hourly_lines(few, 1, 2), canadian(few), own, sparse)]
    chance = random.Random(1)
    for number in range(MUTATIONS):
        text = texts[number % len(texts)]
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(min(len(text), chance.choice([150, 600, 10**6])) + 1)
            new = chance.choice(["", ",", '"', "\n", "9999", "-", "<", "M", "0", "é", ",,", texts[0][:60]])
            text = text[:place] + new + text[place + chance.choice([0, 1, 1, 4, 11, 10**6]) :]
        peaks = {"distribution": "pareto", "wind_threshold": "9 m/s"} if number % 3 == 0 else {}
        outcome = outcome_of(KIND, file([text], value_unit="m/s") | peaks)
        assert outcome.report or "unexpected fault" not in outcome.error, (text[:400], outcome.error)


def test_a_canadian_blank_is_a_calm_day_unless_the_station_or_its_gauge_was_out(file):
    def cells(day, gust):
        number = day.timetuple().tm_yday
        is_scattered = number % 8 == 0  # 45 days of a year.
        if day.year == 2002 and is_scattered:
            return [3.1, "", "", ""]  # In a year that writes "<31".
        if day.year == 2004 and is_scattered:
            return [3.1, "", "", "M"]
        if day.year == 2005 and is_scattered:
            return ["", "", "", ""]
        if day.year == 2006 and number > 300:
            return [3.1, "", "", ""]
        return [3.1, "", f"{gust * 3.6:.4f}" if number % 3 else "<31" * (day.year < 2003), ""]

    gusts = GUSTS | {day.replace(year=day.year + 8): gust for day, gust in GUSTS.items()}
    titles = ["Date/Time", "Max Temp (°C)", "Max Temp Flag", "Spd of Max Gust (km/h)", "Spd of Max Gust Flag"]
    rows = (quoted_line([day, *cells(day, gust)]) for day, gust in gusts.items())
    result = result_of(KIND, file([quoted_line(titles)], rows))
    blowing = {day: gust for day, gust in gusts.items() if day.timetuple().tm_yday % 3}
    assert maxima(result) == highest(blowing, without=[2002, 2004, 2005, 2006])
    assert warned(result, "taken to have no strong gust")


def test_months_of_zeros_are_a_gauge_that_was_out_unless_calms_are_usual(file):
    def fitted(gusts):
        return result_of(KIND, file(["Date,Gust (m/s)\n"], (f"{day},{gust}\n" for day, gust in gusts.items())))

    result = fitted({day: 0 if day.year == 2004 and day.month > 2 else gust for day, gust in GUSTS.items()})
    assert maxima(result) == highest(GUSTS, without=[2004])
    assert warned(result, "days on end in 2004")
    storms = {day: gust if day.month == 3 else 0 for day, gust in GUSTS.items()}
    assert maxima(fitted(storms)) == highest(storms)


def test_one_month_is_not_offered_for_the_year(file):
    rows = (f"{year}{f',{year % 9 + 20}' * 12}\n" for year in range(2000, 2010))
    titles = "Year,Jan,Feb,Mar,Apr,May,June,July,Aug,Sept,Oct,Nov,Dec\n"
    assert "a column for each month" in error_of(KIND, file([titles], rows))


def test_a_record_condensed_in_many_steps_keeps_each_days_highest(file, monkeypatch):
    monkeypatch.setattr(reading, "ROWS_PER_STEP", 500)
    rows = (f"{name},{day},{gust * part}\n" for day, gust in GUSTS.items() for name in "AB" for part in (0.01, 1))
    record = finish(load_table(file(["Station,Date,Gust (m/s)\n"], rows)["record"], LAYOUTS["wind"], None))
    assert record.numbers("value") == pytest.approx(np.repeat(list(GUSTS.values()), 2))
