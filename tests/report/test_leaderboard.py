from commbench.cli.output import Output, Table
from commbench.report.leaderboard import WIDTH, leaderboard
from commbench.verdicts.run import judge


def test_long_names_wrap_and_cannot_steer_the_terminal(trial, record, capsys):
    given = {"dataset": "g" * 150, "cluster": "c" * 60, "flags": ["oversubscribed", "disturbed"]}
    trials = [trial("\x1b[2J" + "a" * 90, [1.0, 2.0], workers=n, metrics={"nmi": 1}, **given) for n in (1, 2)]
    Output({}, [Table(*leaderboard(judge(record(trials)).answers))]).show()
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= WIDTH
    assert "\x1b" not in printed and "g" * 150 in "".join(line.split(" ")[0] for line in printed.splitlines())


def test_a_long_run_shows_the_top_and_the_winners(trial, record):
    trials = [trial(f"a{n}", [2.0, 2.1, 2.0], metrics={"nmi": 1 - n / 1000}) for n in range(300)]
    trials += [trial("quick", [0.1, 0.11, 0.1], metrics={"nmi": 0.1})]
    _, rows = leaderboard(judge(record(trials)).answers)
    assert (rows[0][1], rows[0][-1]) == ("a0", "")
    assert (rows[-2][1], rows[-2][-1]) == ("quick", "fastest")
    assert rows[-1][1] == f"({301 - len(rows) + 1} more)" and len(rows) < 70
