"""Weekly periods as people type them. Hours count from Monday 00:00."""

import pytest

from batchloom.plant.periods import PeriodError, read_period


def on(days, *times):
    return tuple((24 * day + start, 24 * day + end) for day in days for start, end in times)


@pytest.mark.parametrize(
    "text",
    [
        "Mon-Fri 06:00-18:00",
        "mon–fri 6:00-18:00",
        " MON — FRI\xa0 06:00 – 18:00 ",
        "Mo-Fr 6-18",
        "Mo.-Fr. 6.00-18.00",
        "Monday to Friday, from 6 a.m. until 6 p.m.",
        "Mondays through Fridays: 6am-6pm",
        "Mon-Fri (0600-1800)",
        "Mon-Fri 6h-18h00",
        "Mon-Fri 06:00:00-18:00:00",
        "Mon, Tues, Weds, Thurs and Fri 06:00-6pm",
        "Mon/Tue/Wed-Fri 6-18",
        "weekdays 6-18",
        "06:00-18:00 on weekdays",
        "6-18, Mon-Fri.",
        "Mon-Wed 6-18; Thu-Fri 6-18",
        "Mon-Wed 6-18\nThu-Fri 6-18",
        "Ｍｏｎ－Ｆｒｉ ６：００～１８：００",
    ],
)
def test_the_day_shift(text):
    assert read_period(text) == on(range(5), (6, 18))


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("Sat 22:00-06:00", on([5], (22, 30))),
        ("Sun 22-6", on([6], (22, 30))),
        ("Fri-Mon 6:30-14:45", on([0, 4, 5, 6], (6.5, 14.75))),
        ("Mon 06:00-06:00", on([0], (6, 30))),
        ("Mon 10:00-10:00", on([0], (10, 34))),
        ("Mon 18:00-24:00", on([0], (18, 24))),
        ("Mon 6h-24h", on([0], (6, 24))),
        ("Mon 6:00-0:00", on([0], (6, 24))),
        ("Mon noon to midnight", on([0], (12, 24))),
        ("Mon 12am-12pm", on([0], (0, 12))),
        ("Mon-Tue 6-12, 13-18", on([0, 1], (6, 12), (13, 18))),
        ("Mon 6-18, Sat 6-12, Sun", (*on([0], (6, 18)), *on([5], (6, 12)), *on([6], (0, 24)))),
        ("Weekend", on([5, 6], (0, 24))),
        ("Sat; Sun", on([5, 6], (0, 24))),
        ("Sat 24h; Sun all day", on([5, 6], (0, 24))),
        ("24/7", on(range(7), (0, 24))),
        ("every day 04:00-02:00", on(range(7), (4, 26))),
        ("22:00-06:00", on(range(7), (22, 30))),
        ("Mon 06:00 - Fri 22:00", ((6, 118),)),
        ("Sunday 10pm to Friday 10pm", ((166, 286),)),
        ("Sun 24:00-Mon 00:00", ((0, 168),)),
    ],
)
def test_parts(text, parts):
    assert read_period(text) == parts


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs days"),
        ("Mon-Fry 6-18", "'fry' is no day"),
        ("T 6-18", "'t' is no day"),
        ("Mon-Sat except Wed", "'except' is no day"),
        ("Mon-Wed-Fri", "neither days nor"),
        ("Mon-", "neither days nor"),
        ("Mon 06:00", "'06:00' is neither days nor"),
        ("Mon 6.5-18", "neither days nor"),
        ("2027-03-04", "neither days nor"),
        ("Mon 06:00-25:00", "'25:00' is no time"),
        ("Mon 06:60-18:00", "'06:60' is no time"),
        ("Mon 13pm-2pm", "'13pm' is no time"),
        ("Mon 24:00-06:00", "cannot start at 24:00"),
        ("Mon-Fri 9-5", "'5' may be in the afternoon"),
        ("Mon-Fri 8:30-4:30", "'4:30' may be in the afternoon"),
        ("Mon 2-10pm", "whether '2' is am or pm"),
        ("Mon 6pm-11", "whether '11' is am or pm"),
        ("1-5 06:00-18:00", "name the days in words"),
        ("6-18, Sat 6-12", "have no days"),
        ("Sat-Sun; Mon-Fri 18-06", "their own times"),
        ("Mon " + "1:00-2:00," * 40 + "!", "'!' is neither"),
    ],
    ids=lambda value: value[:24],
)
def test_refused(text, cause):
    with pytest.raises(PeriodError, match=cause):
        read_period(text)
