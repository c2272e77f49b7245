from dataclasses import replace

import pytest

from batchloom.plant import Goal, MaxProfit
from batchloom.plant.files import load_problem
from batchloom.plant.validation import check
from batchloom.plant.verifier import verify
from benchmarks import baseline
from benchmarks.generator import generate, main


@pytest.mark.parametrize(("units", "tasks"), [(1, 3), (3, 6), (5, 7), (30, 3), (30, 60)])
@pytest.mark.parametrize("size_dependent", [False, True])
def test_a_plant_is_valid_and_of_the_size_asked_for(units, tasks, size_dependent):
    problem = generate(units, tasks, 48, seed=units, size_dependent=size_dependent)
    modes = [mode for task in problem.tasks for mode in task.modes]
    assert check(problem).faults == ()
    assert (len(problem.units), len(problem.tasks)) == (units, tasks)
    assert {mode.unit for mode in modes} == {unit.name for unit in problem.units}
    assert all(bool(mode.duration_per_mass) == size_dependent for mode in modes)


def test_the_seed_decides_the_plant():
    assert generate(6, 12, 24, seed=1) == generate(6, 12, 24, seed=1)
    assert generate(6, 12, 24, seed=1).tasks != generate(6, 12, 24, seed=2).tasks


def test_leaving_parts_out_keeps_the_recipes():
    full = generate(6, 12, 24, seed=1)
    bare = generate(6, 12, 24, seed=1, heat=False, water=False, orders=False)
    assert full.orders and full.heat.vessels and full.water.tanks
    assert not (bare.orders or bare.heat.vessels or bare.water.tanks)
    assert not any(task.heating or task.cooling or task.modes[0].wash for task in bare.tasks)
    assert [task.inputs for task in bare.tasks] == [task.inputs for task in full.tasks]
    assert bare.materials == full.materials


@pytest.mark.parametrize("seed", range(3))
def test_the_orders_can_be_met(seed):
    ordered = generate(3, 6, 16, seed, heat=False)
    assert ordered.orders
    assert ordered.goal == Goal(max_profit=MaxProfit(horizon=16))
    unpriced = replace(ordered, materials=tuple(replace(m, price=0) for m in ordered.materials))
    result = baseline.solve(unpriced, time_limit=300, target=-1e9)
    assert result.schedule.batches
    assert verify(unpriced, result).valid


def test_the_command_writes_the_plant(tmp_path):
    main([str(tmp_path / "plant.yaml"), "--units", "4", "--horizon", "30", "--no-water"])
    assert load_problem(tmp_path / "plant.yaml") == generate(4, 8, 30, seed=0, water=False)


def test_too_few_tasks_are_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([str(tmp_path / "plant.yaml"), "--tasks", "2"])
    assert "3 tasks" in capsys.readouterr().err
