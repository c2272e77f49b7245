from support import shown
from support.working_day import working_day

from batchloom.cli.main import main


def test_verify_says_what_a_valid_schedule_misses_and_throws_away(tmp_path, capsys):
    assert main(["verify", *shown.saved(tmp_path, *working_day())]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert lines >= {"Profit 468.000", "Missed orders 1", "Thrown away 10 kg"}
