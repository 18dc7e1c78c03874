"""What rests on nine or fewer deaths is marked or withheld, and no count leaks."""

import re
from pathlib import Path

import pandas as pd
import pytest

from .conftest import page_at, profiles_in, state

OUTPUTS = ["--suppressed", "1-9", "-o", "out.xlsx", "--report", "report.html"]


@pytest.fixture
def villages(run):
    """The state's towns, and villages whose only deaths are 9 and 10 hidden counts."""
    tables = [state().query("County != 'Hamlet'")]
    for name, hidden in {"Nine": 9, "Ten": 10}.items():
        village = state().query("County == 'Hamlet'")
        cells = ["0"] * (len(village) - hidden) + ["<10"] * hidden
        people = village.Population * 10
        tables.append(
            village.assign(County=name, Code=name, Deaths=cells, Population=people)
        )
    pd.concat(tables).to_csv("state.csv", index=False)


def sheet(name):
    return pd.read_excel("out.xlsx", name, engine="calamine").set_index("county")


def test_nine_possible_deaths_are_marked_in_every_output_and_ten_are_not(run, villages):
    done = run("state.csv", *OUTPUTS, "--total-by", "county")
    warning = done.err.splitlines()[-1]
    assert "'Nine'" in warning and "'Ten'" not in warning and "--withhold" in warning
    assert set(re.findall(r"(\w+) +[\d.]+ \(.*\) †", done.out)) == {"Nine"}
    for table in sheet("Results"), sheet("Totals"):
        assert list(table.index[table.status.str.contains("9 or fewer")]) == ["Nine"]
    page = page_at("report.html")
    assert [r.th.text for r in page.select("section tbody tr") if "†" in r.text] == [
        "Nine"
    ]
    assert [n for n, p in profiles_in(page).items() if "†" in p["value"]] == ["Nine"]


def test_a_withheld_estimate_is_nowhere_and_leaves_no_gap_in_the_ranks(run, villages):
    words = ["state.csv", *OUTPUTS, "--details", "--total-by", "county", "--overwrite"]
    run(*words)
    before = sheet("Results")
    assert before["rank"]["Nine"] < before["rank"].max()
    screen = run(*words, "--withhold", "--mark", "Nine").out
    results, page = sheet("Results"), page_at("report.html")
    blank = ["e0", "e0_low", "e0_high", "deaths", "rank", "rank_low", "rank_high"]
    for table in results, sheet("Totals"):
        assert (
            table.loc["Nine", blank].isna().all() and "withheld" in table.status["Nine"]
        )
    assert pd.isna(results.e0_unpooled["Nine"])
    assert results.e0.drop("Nine").equals(before.e0.drop("Nine"))
    assert sorted(results["rank"].dropna()) == [1, 2, 3, 4, 5, 6]
    assert not re.search(r"Nine +\d", screen)
    slots = profiles_in(page)["Nine"]
    assert "Withheld" in slots.pop("note") and set(slots.values()) == {""}
    assert "Nine" not in page.select_one("#where").text + page.select_one("#gaps").text


def test_only_the_measure_that_rests_on_few_deaths_is_withheld(run):
    run("state.csv", *OUTPUTS, "--measures", "e0", "1q0", "--withhold")
    results, infants = sheet("Results"), state().query("Age == '0-0'")
    is_hidden = infants.Deaths.isin(["0", "<10"]).tolist()
    assert results["1q0"].isna().tolist() == is_hidden and 1 < sum(is_hidden) < 6
    assert results.e0.isna().tolist() == [False] * 5 + [True]


def test_a_published_total_does_not_give_a_hidden_count_away(run):
    """The total less the towns' published deaths would be the one hidden count."""
    towns = state().query("County != 'Hamlet'").replace({"Deaths": {"<10": "10"}})
    towns = towns.astype({"Deaths": int}).drop(columns="Code").reset_index(drop=True)
    towns.loc[len(towns) - 15, "Deaths"] = 7
    towns.loc[len(towns) - 2, "Deaths"] *= 3  # so that this town is doubtful
    total = towns.groupby(["Sex", "Year", "Age"], sort=False, as_index=False)
    total = total[["Deaths", "Population"]].sum().assign(County="Arden")
    table = pd.concat([total, towns]).astype(str).replace({"Deaths": {"7": "<10"}})
    table.to_csv("state.csv", index=False)
    done = run("state.csv", *OUTPUTS, "--details")
    text = Path("report.html").read_text(encoding="utf-8") + done.out + done.err
    with_it = [
        total.Deaths.sum(),
        towns.groupby("County").Deaths.sum()[towns.County.iloc[-1]],
    ]
    assert f"{with_it[0] - 7:,} published deaths and 1 hidden count" in text
    words = page_at("report.html").main.text + done.out + done.err
    assert not [n for n in with_it if f"{n:,}" in words or str(n) in words]
    drawn = [
        caption.text for caption in page_at("report.html").select(".curves strong")
    ]
    assert "doubtful" in sheet("Results").status.iloc[-1]
    assert not [name for name in drawn if name.startswith(towns.County.iloc[-1])]


def test_both_sexes_less_one_do_not_give_the_other_s_hidden_count_away(run):
    women = state().query("County != 'Hamlet'").replace({"Deaths": {"<10": "10"}})
    women = women.astype({"Deaths": int}).reset_index(drop=True)
    women.loc[len(women) - 2, "Deaths"] *= 3  # so that the last town is doubtful
    men = women.assign(Sex="male")
    men.loc[len(men) - 15, "Deaths"] = 7
    both = women.assign(
        Sex="total", Deaths=women.Deaths + men.Deaths, Population=2 * women.Population
    )
    table = pd.concat([women, men, both]).astype(str).replace({"Deaths": {"7": "<10"}})
    table.to_csv("state.csv", index=False)
    run("state.csv", *OUTPUTS, "--details", "--withhold")
    town = women.County.iloc[-1]
    results = sheet("Results").loc[town].set_index("sex")
    assert results.status.str.startswith("doubtful").all()
    assert results.deaths.isna().tolist() == [False, False, True]
    drawn = [name.text for name in page_at("report.html").select(".curves strong")]
    assert [n for n in drawn if n.startswith(town)] == [f"{town}, females in 2020"]


def test_a_withheld_group_s_effect_is_not_among_what_was_learned(run):
    few = state().query("County != 'Hamlet'").assign(Race="few", Deaths="0")
    few.loc[few.Age == few.Age.iloc[-1], "Deaths"] = "<10"
    few["Population"] = few.Population // 1000 + 1
    many = state().query("County != 'Hamlet'").assign(Race="many")
    pd.concat([few, many]).to_csv("state.csv", index=False)
    run("state.csv", *OUTPUTS, "--withhold")
    learned = pd.read_excel("out.xlsx", "Learned", engine="calamine")
    effects = learned.query("term == 'race'").set_index("value").e0
    assert effects.isna().to_dict() == {"few": True, "many": False}


def test_the_whole_is_given_even_if_every_area_is_withheld(run):
    table = state().query("County != 'Hamlet'")
    table.loc[table.Age == "0-0", "Deaths"] = "9"
    table.loc[table.Age == "5-9", "Deaths"] = "<10"
    table.to_csv("state.csv", index=False)
    run("state.csv", *OUTPUTS, "--measures", "1q0", "--withhold")
    whole = pd.read_excel("out.xlsx", "Totals", engine="calamine")["1q0"][0]
    assert sheet("Results")["1q0"].isna().all()
    shown = page_at("report.html").select_one("#cover .big").text
    assert float(shown) == pytest.approx(whole, rel=0.01)
