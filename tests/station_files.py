"""Generated files in the formats of the weather services."""

from datetime import date, timedelta

import numpy as np

HOURLY_START = "STATION,DATE,SOURCE,LATITUDE,LONGITUDE,ELEVATION,NAME,REPORT_TYPE,CALL_SIGN,QUALITY_CONTROL,WND,TMP"


def daily_gusts(first=2001, years=8, seed=1):
    """Day -> gust in m/s, to a tenth."""
    start = date(first, 1, 1)
    count = (date(first + years, 1, 1) - start).days
    gusts = np.random.default_rng(seed).gumbel(9, 2.5, count).clip(1).round(1)
    return {start + timedelta(day): gust for day, gust in enumerate(gusts.tolist())}


def quoted_line(cells):
    return ",".join(f'"{cell}"' if cell != "" else "" for cell in cells) + "\n"


def hourly_lines(gusts, hours=24, spare_columns=80):
    """ISD reports. The day's gust comes at noon, with a lesser one before it, and only if it reaches 9 m/s."""
    spare = [f"X{number}" for number in range(spare_columns)]
    yield quoted_line([*HOURLY_START.split(","), *spare, "OC1", "REM"])
    filler = "".join('"22000,5,9,N",' if number % 8 == 0 else "," for number in range(spare_columns))
    for day, gust in gusts.items():
        for hour in range(0, 24, 24 // hours):
            speed = {12: gust, 0: gust - 0.5}.get(hour) if gust >= 9 else None
            cell = f'"{round(10 * speed):04},5"' if speed else ""
            yield (
                f'"99999900001","{day}T{hour:02}:52:00","7","40.0","-90.0","200.0","TEST FIELD, IL US","FM-15","KXXX ",'
                f'"V030","270,5,N,0046,5","+0128,5",{filler}{cell},"MET100 METAR KXXX {day.day:02}{hour:02}52Z 27009KT '
                '10SM CLR 13/03 A2989 RMK AO2 SLP121 T01280028"\n'
            )
