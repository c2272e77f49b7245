from dataclasses import replace

import pytest
from support import shown
from support.recovering import FILTER, STORE, recovering_day
from support.working_day import COOL, CREW, LABELS, overrun, working_day

from batchloom import plant
from batchloom.cli.live import ProgressDisplay
from batchloom.cli.summary import print_summary


@pytest.fixture
def summary(capsys):
    """The lines of a summary and its details, with single spaces between columns."""

    def lines(problem, result):
        print_summary(problem, result, details=True)
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return lines


def test_it_gives_the_outcome_the_account_and_the_integration(summary):
    problem, result = shown.reference("kondili-12h-storage")
    result = replace(result, bound=25000, stop_reason=plant.StopReason.TIME_LIMIT, solve_seconds=9)
    lines = summary(problem, result)
    assert set(lines) >= {
        "kondili-12h-storage: Valid schedule; a better one may exist",
        "The search stopped after 9.0 s: the time limit was reached.",
        "Gap 8.64%",
        "Steam 10 kWh -100.00",
        "Profit 22,840.75",
        "Vessel 2,661.45 128.6 122.2 140.00 160.00",
        "Heat matches and vessel exchanges",
        "Water reuse",
    }
    assert sum("gift, not a saving" in line for line in lines) == 1


def test_names_stay_text_and_times_are_local(summary):
    lines = summary(*shown.running_plant())
    assert (
        rf"C0 {shown.COLD_TASK} <b>Vat</b>\x1b[2J 2027-03-28 00:00 CET 2027-03-28 03:00 CEST "
        "100.00 40.00 0.00"
    ) in lines
    assert "\x1b" not in "".join(lines)


def test_a_year_is_summed_up_in_a_few_screens(summary):
    lines = summary(*shown.campaign(8760))
    assert len(lines) < 190
    assert set(lines) >= {
        "Start-up 0.00 3.00 2",
        "2,918 × cycle of 3 h 3.00 8,757.00 5,836",
        "Shut-down 8,757.00 8,760.00 2",
    }
    assert any(line.startswith("... and 5,800 more") for line in lines)


def test_a_cycle_lists_its_options(summary):
    problem, result = shown.wrapped_cycle()
    option = plant.CycleOption(length=3, objective=result.objective, schedule=result.schedule)
    lines = summary(problem, replace(result, cycle_options=(option,)))
    # (200 - 40 × 0.5 - 40 × 0.1) / 3 h
    assert {"Profit per hour 58.667", "3.000 58.667 2"} <= set(lines)


def test_without_a_schedule_it_says_why(summary):
    explanation = plant.Explanation(
        summary="The order is due too soon.",
        conflict=(plant.Requirement(path="orders[0].due", description="Resin is due at 1 h"),),
        alternatives=("It can be ready at 2 h.",),
    )
    lines = summary(None, plant.Result(status=plant.Status.INFEASIBLE, explanation=explanation))
    assert [line for line in lines if line] == [
        "Infeasible: no schedule can exist",
        "The order is due too soon.",
        "These cannot all hold",
        "- Resin is due at 1 h (orders[0].due)",
        "Possible instead",
        "- It can be ready at 2 h.",
    ]


@pytest.mark.parametrize("reason", list(plant.StopReason)[1:])
def test_every_stop_reason_has_words(reason, summary):
    result = plant.Result(status=plant.Status.NO_SCHEDULE_FOUND, stop_reason=reason)
    assert summary(None, result)[1].startswith("The search stopped after 0.0 s: ")


def test_a_log_gets_each_better_schedule_and_a_heartbeat(capsys):
    show = ProgressDisplay()
    for seconds, objective in [(0.5, None), (1, None), (1.5, 80), (2, 80), (12, 80), (12.5, 100)]:
        show(plant.Progress(seconds=seconds, objective=objective, bound=100))
    assert [" ".join(line.split()) for line in capsys.readouterr().err.splitlines()] == [
        "0.5 s best - bound 100.000 gap -",
        "1.5 s best 80.000 bound 100.000 gap 20.00%",
        "12.0 s best 80.000 bound 100.000 gap 20.00%",
        "12.5 s best 100.000 bound 100.000 gap 0.00%",
    ]


def test_the_account_has_every_cost_and_adds_up(summary):
    lines = summary(*working_day())
    first = lines.index("Account") + 2
    *items, profit = lines[first : lines.index("", first)]
    # 6.5 h of the crew at 3, and 10 kg thrown away at 2.
    assert items[-3:] == ["Missed orders -70.00", "Waste disposal -20.00", "Resources -19.50"]
    assert profit == "Profit 468.00"
    assert sum(float(item.split()[-1]) for item in items) == pytest.approx(468)


@pytest.mark.parametrize(
    ("title", "row"),
    [
        ("Materials", "Base 100.00 90.00 10.00"),
        ("Missed orders", "B Cups Route: South 2027-03-01 08:00 UTC 500.00 70.00"),
        ("Orders after the horizon", "C Cups Route: East 2027-03-02 06:00 UTC 20.00"),
        ("Orders met from the final stock", "D Resin Route: West 10.00"),
        ("Heat storage", "Store 1,000.00 100.0 70.0 0.00 30.00"),
        ("Steps", f"R1 {COOL} Reactor 2027-03-01 02:00 UTC 2027-03-01 04:00 UTC 0.00 20.00"),
        ("Discharges", "S1 Silo Base F2 in Line 2027-03-01 04:30 UTC 30.00"),
        ("Changeovers", f"k0 Line Pack Fill {CREW}: 1 2027-02-28 23:30 UTC 2027-03-01 00:30 UTC"),
        ("Water reuse", "wash after S1 in Silo wash of changeover k1 in Reactor"),
        ("Washes", f"k1 Reactor {CREW}: 2 2027-03-01 08:00 UTC 2027-03-01 09:00 UTC 40.00 15.00"),
        ("Waste", "Base 2027-03-01 04:30 UTC 10.00"),
        ("Shipments", f"A Cups {LABELS} 2027-03-01 07:00 UTC 80.00 0.00"),
    ],
)
def test_each_part_of_a_working_day_has_its_table(title, row, summary):
    lines = summary(*working_day())
    first = lines.index(title)
    assert any(line.startswith(row) for line in lines[first : lines.index("", first)])


def test_a_fact_is_marked_and_its_real_yield_counted(summary):
    problem, result = overrun()
    lines = summary(problem, result)
    assert "Resin 80.00 0.00" in lines
    assert any(line.startswith("old Dry Dryer real end, 80% of its output") for line in lines)
    scrapped = replace(problem.fixed_batches[0], output_factor=0)
    problem = replace(problem, fixed_batches=(scrapped,))
    lines = summary(problem, shown.described(problem, result.schedule))
    assert "Materials" not in lines
    assert any(line.startswith("old Dry Dryer real end, scrapped") for line in lines)


def test_a_plant_gets_no_table_or_column_that_it_does_not_use(summary):
    text = "\n".join(summary(*shown.reference("kondili-rate")))
    words = (
        "Missed",
        "Waste",
        "Thrown",
        "Resources",
        "Orders ",
        "Step",
        "Holds",
        "Fact",
        "hangeover",
    )
    assert [word for word in (*words, "Labels", "Feeds") if word in text] == []


def test_it_gives_the_savings_the_reasons_and_the_costs_of_recovery(summary):
    problem, result = recovering_day()
    older = replace(result.totals, steam_cost=0, cooling_cost=0)
    lines = summary(problem, replace(result, savings=None, totals=older))
    assert set(lines) >= {
        "Steam 160 kWh -142.50",
        "Cooling 210 kWh -41.00",
        "Vessels -10.00",
        "Regenerators -2.00",
        "Steam (kWh) 200.00 160.00 0.00 40.00 20%",
        "Fresh water (kg) 200.00 110.00 50.00 90.00 45%",
        "- Chill (100 kWh): nothing is cold enough to cool it from 5 °C",
        # It keeps 25 kW × 10 h × (1 − e^−0.2) × e^−0.4 = 30.38 of its 50 kWh.
        f"{STORE} 1,000.00 20.0 50.4 50.00 0.00 19.62",
        "H1 (React in A) C1 (Dry in B) 1.00 2.00 40.00",
        f"{FILTER} Used Clean Salt: 10 -0.50 0.50 50.00 50.00",
        f"{FILTER} Used Clean Salt: 10 3.00 5.00 100.00",
    }
    assert any("Heat storage ends with 30.38 kWh more" in line for line in lines)
