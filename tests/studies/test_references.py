"""The script that computes references, and the accuracy study, on made-up schedules."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks import accuracy, study
from tools import references

from ..cases import WOMEN

PERIODS = ["1950-1959", "1980-1989", "1990-1999", "2000-2009"]


@pytest.fixture(scope="module")
def rows():
    rng = np.random.default_rng(0)
    keys = [["female", "male"], [f"C{i:02}" for i in range(15)], PERIODS, range(100)]
    index = pd.MultiIndex.from_product(keys, names=[*references.KEYS, "age"])
    root = np.linalg.cholesky(WOMEN.cov + 1e-6 * np.eye(100))
    rates = np.exp(WOMEN.mean + rng.standard_normal((120, 100)) @ root.T)
    people = np.exp(-np.cumsum(rates, axis=1))
    columns = {"rate": rates.ravel(), "exposure": people.ravel()}
    return pd.DataFrame(columns, index).reset_index()


def test_a_reference_is_the_mean_and_covariance_of_its_era(rows, tmp_path):
    references.write_references(rows, tmp_path)
    modern = rows.query("sex == 'male' and period != '1950-1959'")
    log_rates = np.log(modern.rate.to_numpy()).reshape(-1, 100)
    written = pd.read_csv(tmp_path / "reference_male_modern.csv", index_col="age")
    assert_allclose(written.pop("mean"), log_rates.mean(axis=0))
    assert_allclose(written, pd.DataFrame(log_rates).cov(ddof=1), atol=1e-14)
    assert not (tmp_path / "reference_total_all.csv").exists()


def test_a_folder_of_life_tables_is_read(tmp_path):
    lines = ["Atlantis, Life tables (period 1x10), Females\tLast modified: never", ""]
    lines += ["   Year   Age   mx   qx", "1990-1999  0  0.005  0.005"]
    lines += ["1990-1999  110+  0.7  1.0"]
    (tmp_path / "fltper_1x10.txt").write_text("\n".join(lines))
    found = references.read_schedules(tmp_path).to_numpy().tolist()
    keys = ["female", "Atlantis", "1990-1999"]
    assert found == [[*keys, 0, 0.005], [*keys, 110, 0.7]]


def test_the_study_calibrates_without_the_truths_country(rows, tmp_path):
    rows.to_csv(path := tmp_path / "schedules.csv")
    first = study.countries(path, path, "male", samples=2)[0]
    others = rows.query("sex == 'male' and population != 'C00'")
    mean = np.log(others.rate).groupby(others.age).mean()
    assert_allclose(first.references["all"].mean, mean)
    assert first.rates.shape == (2, 100)


def test_no_sample_vanishes_from_the_study(rows, tmp_path, monkeypatch):
    monkeypatch.setattr(accuracy, "CASES", [(100, False)])
    rows.to_csv(path := tmp_path / "schedules.csv")
    errors = accuracy.study(path, samples=2, seed=0).groupby("Method").error
    assert set(errors.size()) == {2 * 15 * 2}
    assert errors.count()["prior"] == 60 > errors.count()["TOPALS"]
