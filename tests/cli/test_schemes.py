import csv
import io

BIG = 2**127 + 1


def test_the_list_and_one_scheme(cli):
    assert "traffic-majority" in cli("schemes")
    first, second = cli.json("schemes", "fuks-2d")["phases"]
    assert (first["reach"], first["coins"], first["conserves_ones"]) == ([2, 1], 1, True)
    assert (second["conserves_ones"], second["zeros_stay"], second["ones_stay"]) == (
        False,
        True,
        True,
    )
    assert "wolfram(184)" in cli("schemes", "fuks-2d")


def test_a_sweep_is_compared_on_the_same_starts(cli):
    first, second = cli.json("measure", "traffic-majority", "--size", 21, "--set", "eta=0.5,0.05")
    assert [row["parameters"] for row in (first, second)] == [{"eta": "0.5"}, {"eta": "0.05"}]
    paired = second["comparison"]
    assert paired["only_second"] - paired["only_first"] == second["correct"] - first["correct"]
    assert paired["p_value"] < 1e-6


def test_a_big_number_keeps_every_digit(cli):
    (cli.folder / "big.toml").write_text(
        f"[parameters]\nn = {BIG}\n[rules]\nr = 'wolfram(n, radius=3)'"
    )
    command = ("measure", f"wolfram:r3:{BIG}", "big.toml", "--size", 7, "--steps", 1, "--seed", 1)
    inline, filed = cli.json(*command, "--set", f"n={BIG}")
    assert (inline["scheme"], filed["parameters"]) == (f"wolfram:r3:{BIG}", {"n": str(BIG)})
    assert cli(*command, "--set", f"n={BIG}", "--csv").count(str(BIG)) == 3
    assert cli.json("schemes", "big.toml")["parameters"] == {"n": str(BIG)}
    for scheme in (f"wolfram:r3:{BIG}", "big.toml"):  # the lowest bit turns 0000000 into ones
        assert (
            cli.json("classify", "-", "--scheme", scheme, "--steps", 1, stdin="000")["verdict"] == 1
        )


def test_a_name_stays_text(cli):
    (cli.folder / "a.toml").write_text('name = "=1+1\\u001b[2J"\n[rules]\nr = "s"')
    command = ("measure", "a.toml", "--size", 5, "--trials", 1)
    assert next(csv.DictReader(io.StringIO(cli(*command, "--csv"))))["scheme"].startswith("'=1+1")
    assert "\x1b" not in cli(*command)
