import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern
from sklearn.tree import ExtraTreeRegressor

from heatfront.optimizer import ProblemError, Real, optimize
from heatfront.optimizer.surrogates import fitting, gaussian_process
from heatfront.optimizer.surrogates.fitting import METHODS
from heatfront.optimizer.surrogates.gaussian_process import GaussianProcess, Kernel
from heatfront.optimizer.surrogates.surrogate import Surrogate


def fit_table(table, outputs, inputs=None, **options):
    outputs = [outputs] if isinstance(outputs, str) else outputs
    inputs = inputs or [name for name in table if name not in outputs]
    return fitting.fit_table(table, inputs=inputs, outputs=outputs, **options)


def runs(count=80, seed=0):
    rng = np.random.default_rng(seed)
    x, y, kind = rng.uniform(0, 300, count), rng.uniform(-1, 1, count), rng.choice(["foam", "wool"], count)
    loss = (2 + np.sin(2 * y)) / (0.2 + x / np.where(kind == "foam", 25, 40))
    return pd.DataFrame(
        {"x": x, "y": y, "kind": kind, "loss": loss, "cost": 3 + x * y + y**2, "hot": y > 0.2, "g": 9.81}
    )


INPUTS, OUTPUTS = ["x", "y", "kind"], ["loss", "cost", "hot", "g"]


@pytest.fixture(scope="module")
def surrogate():
    return fit_table(runs(), outputs=OUTPUTS)


def test_each_output_gets_a_fitting_method(surrogate):
    fresh = runs(500, seed=1)
    predicted = surrogate(**fresh[INPUTS])
    assert surrogate.errors.method[["loss", "cost", "g"]].tolist() == ["gaussian-process", "polynomial", "constant"]
    assert np.median(np.abs(predicted["loss"] / fresh.loss - 1)) < 0.005
    assert predicted["cost"] == pytest.approx(fresh.cost, abs=1e-5)
    assert (predicted["g"] == 9.81).all()
    assert predicted["hot"].dtype == bool
    assert (predicted["hot"] == fresh.hot).mean() > 0.95
    assert not surrogate.errors.poor.any()


def test_a_surrogate_can_be_optimized(surrogate):
    best = optimize(lambda y: surrogate(x=1, y=y, kind="foam"), {"y": Real(-1, 1)}, minimize="cost", evaluations=300)
    assert best.front.y.item() == pytest.approx(-0.5, abs=0.01)


FEATURES = np.random.default_rng(0).random((25, 2))
VALUES = np.exp(np.sin(4 * FEATURES[:, 0]) + FEATURES[:, 1])
PLAIN_KERNEL = Kernel(np.array([0.3, 0.6]), np.zeros(2), 1e-4, 0.0)


def test_the_process_agrees_with_scikit_learn():
    # A very wide constant term stands for the mean that ours estimates; its lengths leave out the factor √5.
    kernel = Matern(PLAIN_KERNEL.lengths * 5**0.5, nu=2.5) + ConstantKernel(1e6)
    oracle = GaussianProcessRegressor(kernel, alpha=1e-4, optimizer=None).fit(FEATURES, VALUES)
    ours = GaussianProcess(PLAIN_KERNEL, FEATURES, VALUES).draw(1 - FEATURES, np.zeros(1))[0]
    assert ours == pytest.approx(oracle.predict(1 - FEATURES), rel=1e-4)


def test_the_radial_basis_agrees_with_scipy():
    predictor = fitting._radial(False, fitting.TrainingRows(FEATURES, np.arange(25)), VALUES).formula
    oracle = RBFInterpolator(FEATURES, VALUES, kernel="cubic", degree=1)
    assert predictor(1 - FEATURES, FEATURES) == pytest.approx(oracle(1 - FEATURES), rel=1e-5)


def test_the_likelihood_gradient_matches_finite_differences():
    share = (VALUES - VALUES.min()) / np.ptp(VALUES)
    trial = np.array([-0.5, 0.2, 1.0, -2.0, -5.0, 1.5])

    def objective(trial):
        return gaussian_process._negative_log_posterior(trial, FEATURES, share, np.unique(share))

    assert objective(trial)[1] == pytest.approx(approx_fprime(trial, lambda t: objective(t)[0], 1e-6), abs=1e-5)


@pytest.mark.parametrize(
    "recipe",
    [partial(fitting._polynomial, 2, True), partial(fitting._radial, True), partial(fitting._process, PLAIN_KERNEL)],
)
def test_closed_forms_equal_leaving_each_row_out(recipe):
    every = np.arange(len(VALUES))
    refits = [recipe(fitting.TrainingRows(FEATURES, np.delete(every, row)), np.delete(VALUES, row)) for row in every]
    slowly = [fit.formula(FEATURES[[row]], FEATURES)[0] for row, fit in enumerate(refits)]
    assert recipe(fitting.TrainingRows(FEATURES, every), VALUES).left_out == pytest.approx(slowly, rel=1e-5)


def test_pure_noise_earns_no_credit_from_tuning_and_choosing():
    noise = pd.DataFrame(np.random.default_rng(2).random((24, 14)), columns=list("abcdefghijklmn"))
    errors = fit_table(noise, outputs=list("ijklmn")).errors
    assert errors.poor.all()
    assert errors.r2.mean() < 0


def test_the_stated_error_of_noisy_data_is_the_noise():
    table = runs(200)
    table["cost"] += np.random.default_rng(1).normal(0, 5, 200)
    assert fit_table(table, inputs=INPUTS, outputs="cost").errors.rms.item() == pytest.approx(5, rel=0.15)


def test_repeated_rows_do_not_flatter_the_error():
    once, thrice = (fit_table(pd.concat([runs(30)] * count), inputs=INPUTS, outputs="loss") for count in (1, 3))
    assert thrice.errors.rms.item() == pytest.approx(once.errors.rms.item(), rel=0.2)
    assert "Repeats were averaged" in thrice.notes[0]


def test_queries_outside_the_data_are_flagged(surrogate):
    flags = surrogate(x=[150, 150, 320, 150], y=[0, 0.9, 0, -1.2], kind="wool")["outside_data"]
    assert flags.tolist() == [False, False, True, True]


def test_gaps_and_untried_combinations_count_as_outside():
    x = np.r_[np.linspace(0, 0.2, 15), np.linspace(0.8, 1, 15)]
    gap = fit_table(pd.DataFrame({"x": x, "f": x}), outputs="f")
    assert gap(x=[0.1, 0.5, 0.85])["outside_data"].tolist() == [False, True, False]
    table = pd.DataFrame(np.random.default_rng(0).random((60, 6)), columns=list("abcdef"))
    tied = fit_table(table.assign(twin=table.a), outputs="f", methods="polynomial")
    assert tied(**dict.fromkeys("abcde", 0.5), twin=[0.5, 0.7])["outside_data"].tolist() == [False, True]


def test_failed_rows_and_gaps_are_left_out_and_noted():
    table = runs()
    table["status"] = np.where(table.y > 0.6, "failed", "feasible")
    table.loc[table.y > 0.6, "cost"] = 1e9
    table.loc[0, "x"], table.loc[2, "cost"] = np.nan, np.inf
    fitted = fit_table(table, inputs=INPUTS, outputs=["cost", "g"])
    predicted = fitted(x=100, y=[0.1, 0.95], kind="foam")
    assert predicted["cost"][0] == pytest.approx(13.01)
    assert predicted["outside_data"].tolist() == [False, True]
    assert all(words in " ".join(fitted.notes) for words in ("lack an input", "runs failed", "cost has no value in 1"))


def test_a_long_table_is_thinned_with_a_note(monkeypatch):
    monkeypatch.setattr(fitting, "MOST_ROWS", 40)
    fitted = fit_table(runs(), inputs=INPUTS, outputs="cost")
    assert fitted.errors.rows.item() == 40
    assert "40 of the 80 designs" in fitted.notes[0]


def test_a_users_regressor_competes_but_cannot_be_saved():
    x = np.linspace(0, 1, 120)
    table, tree = pd.DataFrame({"x": x, "stairs": np.floor(x * 3.99) % 2, "line": x}), ExtraTreeRegressor()
    fitted, again = (fit_table(table, outputs=["stairs", "line"], methods=["polynomial", tree]) for _ in range(2))
    assert fitted.errors.method.tolist() == ["ExtraTreeRegressor", "polynomial"]
    assert fitted.errors.equals(again.errors)
    assert not hasattr(tree, "tree_")
    with pytest.raises(ProblemError, match=r"stairs is fitted by ExtraTreeRegressor.*pickle"):
        fitted.to_json()


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_surrogate_predicts_the_same_bits(tmp_path, method):
    fitted, fresh = fit_table(runs(40), outputs=OUTPUTS, methods=method), runs(20, seed=1)[INPUTS]
    (tmp_path / "s.json").write_text(fitted.to_json())
    loaded = Surrogate.load(tmp_path / "s.json")
    assert loaded.errors.equals(fitted.errors)
    assert loaded.errors.method["loss"] == method
    assert pd.DataFrame(loaded(**fresh)).equals(pd.DataFrame(fitted(**fresh)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "JSON is incomplete"),
        (lambda text: "", "JSON is incomplete"),
        (lambda text: "[1]", "not a surrogate file"),
        (lambda text: text.replace("9.81", "9.18"), "checksum"),
        (lambda text: json.dumps({**json.loads(text), "version": 2}), "format version 2.*Upgrade"),
    ],
)
def test_damaged_and_newer_files_are_refused(tmp_path, surrogate, change, message):
    path = tmp_path / "s.json"
    path.write_text(change(surrogate.to_json()))
    with pytest.raises(ProblemError, match=message):
        Surrogate.load(path)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (runs(), {"outputs": "kind"}, "holds the text"),
        (runs(), {"outputs": "loss", "methods": "kriging"}, "no method 'kriging'"),
        (runs(), {"outputs": "loss", "methods": [ExtraTreeRegressor]}, "nor a scikit-learn regressor"),
        (runs(4), {"outputs": OUTPUTS}, "has 4 usable runs"),
    ],
)
def test_bad_tables_get_clear_errors(table, options, message):
    with pytest.raises(ProblemError, match=message):
        fit_table(table, **options)


def test_an_option_that_the_data_lack_is_refused(surrogate):
    with pytest.raises(ProblemError, match="Did you mean 'wool'"):
        surrogate(x=1, y=0, kind="wol")
