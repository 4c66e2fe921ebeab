import pytest
from hypothesis import given
from hypothesis import strategies as st

from command_line import heatfront, heatfront_json
from heatfront.models import InputError, product_names
from heatfront.optimizer import Best, Choice, Constraint, Real, Weights
from heatfront.studies import Study

DESIGN_EXAMPLE = """\
model = "digester"
climates = ["kyiv", "-20 degC"]
minimize = ["capital_cost", "annual_heat"]
maximize = []
constraints = ["peak_heat <= 80000 W", "wall_height <= 30 ft"]
pick = "annual_cost"

[fixed]
feed_rate = "40 m3/d"
temperature = "95 degF"

[vary]
wall_insulation = { from = "0 mm", to = "0.3 m", step = "10 mm" }
aspect_ratio = { from = 0.25, to = 1.2 }
roof = ["solid", "double-membrane"]

[search]
evaluations = 5000
seed = 1
"""


def stated(study):
    return Study.load(study)._definition.document()


def test_a_study_file_resolves_to_declared_units(here):
    (here / "study.toml").write_text(DESIGN_EXAMPLE)
    study = Study.load("study.toml")
    problem = study.problem("kyiv")
    assert [climate.name for climate in study.climates] == ["kyiv", "-20 °C"]
    assert problem["vary"] == {
        "wall_insulation": Real(0, 300, 10),
        "aspect_ratio": Real(0.25, 1.2),
        "roof": Choice("solid", "double-membrane"),
    }
    assert Constraint("peak_heat", "<=", 80) in problem["constraints"]
    assert [each.limit for each in problem["constraints"] if each.name == "wall_height"] == [9.144]
    assert "organic_loading" in [each.name for each in problem["constraints"]]
    assert study.evaluate("kyiv").inputs["temperature"] == 35


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: b"\xef\xbb\xbf" + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" = ", "\xa0= ").encode(),
        lambda text: text.replace("95 degF", "35 °C").replace("m3/d", "m³/d").encode("cp1252"),
        lambda text: text.replace('"0.3 m"', '"0,3 m"').encode(),
        lambda text: (
            text.replace("[vary]", "[Vary]").replace("feed_rate", "Feed_Rate").replace("from", "From").encode()
        ),
        lambda text: (
            text.replace("solid", "Solid").replace('"digester"', '"Digester"').replace("kyiv", "KYIV").encode()
        ),
        lambda text: text.replace("minimize", "minimise").replace("annual_heat", "Annual heat").encode(),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(here, saved):
    (here / "clean.toml").write_text(DESIGN_EXAMPLE)
    (here / "typed.toml").write_bytes(saved(DESIGN_EXAMPLE))
    assert stated("typed.toml") == stated("clean.toml")


@pytest.mark.parametrize("name", product_names())
def test_the_template_and_the_resolved_study_are_the_default_study(here, name):
    (here / "new.toml").write_text(heatfront(f"new {name}").stdout, encoding="utf-8")
    assert stated("new.toml") == stated(name) == stated(stated(name))


@pytest.mark.parametrize(
    ("pick", "rule"),
    [
        ("net_methane", Best("net_methane", maximize=True)),
        ("min net_methane", Best("net_methane")),
        ("max wall_resistance", Best("wall_resistance", maximize=True)),
        ("annual_heat where capital_cost <= 170 kEUR", Best("annual_heat", where=("capital_cost <= 170000",))),
        ("capital_cost=2, annual_heat=0,5", Weights({"capital_cost": 2, "annual_heat": 0.5})),
    ],
)
def test_pick_rules_are_read_and_written_back(pick, rule):
    study = Study.load("digester", pick=pick)
    assert study.problem()["pick"] == Study.load(study._definition.document()).problem()["pick"] == rule


def test_a_bad_objective_is_the_fault_of_its_own_key():
    with pytest.raises(InputError) as refusal:
        Study.load({"model": "digester", "minimize": "capital_cost", "maximize": "gas"})
    assert refusal.value.field == "maximize"


def test_two_limits_of_the_study_on_one_output_both_hold():
    study = Study.load({"model": "digester", "constraints": ["peak_heat <= 60", "peak_heat <= 500"]})
    assert [each.met for each in study.evaluate().margins if each.name == "peak_heat"] == [False, True]


def test_set_fixes_a_varied_input_and_paths_start_at_the_file(here):
    (here / "job").mkdir()
    months = "".join(f"{month},{month - 4}\n" for month in range(1, 13))
    (here / "job" / "site.csv").write_text(f"month,temperature (C)\n{months}")
    (here / "job" / "s.toml").write_text(
        'model = "digester"\nclimates = [{ file = "site.csv", design_temperature = -15 }]'
    )
    rated = heatfront_json('evaluate job/s.toml --set "wall_insulation=4 in" --climate site')
    assert (rated["climate"], rated["inputs"]["wall_insulation"]) == ("site", 101.6)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ('modle = "digester"', "Did you mean 'model'"),
        ('climates = ["kyiv"]', "names no model"),
        ('model = "digestor"', "Did you mean 'digester'"),
        ('model = "digester"\n\nclimates = [kyiv]', "line 3"),
        ("model = “digester”", "straight quotes"),
        ('model = "digester"\nclimates = ["kyyiv"]', "Did you mean 'kyiv'"),
        ('model = "digester"\nclimates = ["weather/site.epw"]', "site.epw"),
        ('model = "digester"\nminimize = ["anual_heat"]', "Did you mean 'annual_heat'"),
        ('model = "digester"\nseed = 3', "seed is a key of [search]"),
        ('model = "digester"\n[fixed]\nSubstrates = "feeds.csv"', "feeds.csv cannot be read"),
        ('model = "digester"\nminimize = ["roof"]', "not a number"),
        ('model = "digester"\nminimize = []', "no objective"),
        ('model = "digester"\nconstraints = ["peak_heat <= 80 kg"]', "unit 'kg'"),
        ('model = "digester"\nconstraints = ["peak_heat = 80"]', "<= or >="),
        ('model = "digester"\nconstraints = ["peak_heat <= nan"]', "finite"),
        ('model = "digester"\nconstraints = ["__import__(\'os\').getpid() <= 1"]', "no arithmetic"),
        ('model = "digester"\nconstraints = ["peak_heat <= annual_heat"]', "compares 'kW' with 'MWh/yr'"),
        ('model = "digester"\nconstraints = ["reliability >= 95"]', "Write 0.95"),
        ('model = "digester"\n[fixed]\nminimize = ["annual_heat"]', "above the first table"),
        ('model = "digester"\n[fixed]\nfeed_rat = 40', "Did you mean 'feed_rate'"),
        ('model = "digester"\n[fixed]\ntemperature = 95', "Allowed: 5 to 60 °C"),
        ('model = "digester"\n[fixed]\ntemperature = nan', "fixed.temperature = nan"),
        ('model = "digester"\n[fixed]\nroof = "soild"', "Did you mean 'solid'"),
        ('model = "digester"\n[vary]\nwall_insulation = { from = 300, to = 0 }', "reversed"),
        ('model = "digester"\n[vary]\nwall_insulation = { from = 0, to = inf }', "finite"),
        ('model = "digester"\n[vary]\nwall_insulation = { from = 0, to = 300, step = 0 }', "step"),
        ('model = "digester"\n[vary]\nwall_insulation = { form = 0, to = 300 }', "Did you mean 'from'"),
        ('model = "digester"\n[vary]\nwall_insulation = 100', "under [fixed]"),
        ('model = "digester"\n[vary]\nroof = ["solid"]\n[fixed]\nroof = "solid"', "both [fixed] and [vary]"),
        ('model = "digester"\n[search]\nevaluations = 0', "search.evaluations = 0"),
        ('model = "digester"\n[search]\nevaluation = 10', "Did you mean 'evaluations'"),
        ('model = "digester"\n[search]\nalgorithm = "nsga"', "nsga2"),
        ('model = "digester"\n[uncertain]\nheat_price = { from = 0.09, to = 0.03 }', "reversed"),
        ('model = "digester"\n[uncertain]\nwall_insulation = { from = 1, to = 3 }', "tolerance"),
        ('model = "digester"\n[materials.cork]\nprice = 3', "Unknown study key 'materials'"),
        ('model = "heater-wall"\n[materials.cork]\nprice = 3', "has no temperature"),
        ('model = "digester"\nclimates = ["-50:50:0.001"]', "10,000"),
        pytest.param('model = "digester"\n' + "# padding\n" * 200_000, "1 MB", id="too large"),
    ],
)
def test_a_bad_study_exits_2_with_one_message_before_any_work(here, text, told):
    (here / "study.toml").write_text(text, encoding="utf-8")
    result = heatfront("run study.toml", status=2)
    assert told in result.stderr
    assert result.stderr.count("Error") == 1
    assert [path.name for path in here.iterdir()] == ["study.toml"]


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("run digestr", "Did you mean 'digester'"),
        ("run missing.toml", "does not exist"),
        ("run digester --climat kyiv", "--climate"),
        ("run digester --set wall_insulation", "name=value"),
        ("run digester --set wall_insulation=-5", "outside its limits"),
        ("run digester --outdoor=cold", "cold"),
        ("run digester --outdoor=-20:20:0", "step of 0"),
        ("run digester --set roof=solid --set roof=solid", "twice"),
        ("run digester --workers 0", "workers = 0"),
        ("run digester --seed -1", "seed = -1"),
        ("run digester --out taken/results", "cannot be written"),
        ("plot .", "not a results folder"),
        ("family digester --tolerance 2", "0.02"),
        ("family digester --pick knee", "one cost"),
        ("new boiler", "digester"),
    ],
)
def test_a_bad_command_exits_2(here, line, told):
    (here / "taken").touch()
    assert told in heatfront(line, status=2).stderr
    assert [path.name for path in here.iterdir()] == ["taken"]


VALUES = st.recursive(
    st.one_of(st.booleans(), st.integers(), st.floats(), st.sampled_from(["", "kyiv", "5 mm", "annual_cost", "a<=1"])),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["wall_insulation", "roof", "from", "to", "sd", "factor", "seed"]), inner, max_size=3
        )
    ),
    max_leaves=5,
)


SOUND = {
    "minimize": "annual_cost",
    "constraints": ["peak_heat <= 500"],
    "pick": "annual_cost",
    "show": ["peak_heat"],
    "design": "conventional",
    "baseline": {"wall_insulation": 50},
    "fixed": {"roof": "solid"},
    "vary": {"wall_insulation": [50, 100]},
    "compare": {"temperature": [35, 40]},
    "uncertain": {"heat_price": [0.05, 0.1]},
    "search": {"seed": 2},
}


@pytest.mark.parametrize("key", SOUND)
@given(data=st.data())
def test_any_value_under_a_key_loads_or_is_an_input_error(accepted, key, data):
    value = data.draw(st.just(SOUND[key]) | VALUES)
    try:
        assert Study.load({"model": "digester", "climates": [0], key: value}).model.name == "digester"
        accepted.append(value)
    except InputError as error:
        assert str(error).endswith((".", "?"))


def test_every_fault_of_a_study_is_raised_at_once_with_its_field():
    study = {
        "model": "digester",
        "title": 5,
        "climates": ["nowhere-at-all"],
        "constraints": ["peak_heat <= 3 m", "annual_heat <= 500"],
        "fixed": {"heat_price": -1, "roof": "thatch", "feed_rate": 20},
        "vary": {"wall_insulation": {"from": 200, "to": 100}},
        "uncertain": {"heat_prize": {"sd": 1}},
    }
    with pytest.raises(InputError) as raised:
        Study.load(study)
    faults = {fault.field: fault for fault in raised.value.faults}
    fields = {"title", "climates", "constraints", "fixed.heat_price", "fixed.roof", "vary.wall_insulation"}
    assert set(faults) == {*fields, "uncertain.heat_prize"}
    assert (faults["fixed.roof"].value, faults["fixed.heat_price"].value) == ("thatch", -1)
    assert "solid" in faults["fixed.roof"].allowed
    assert all(str(fault) in str(raised.value) for fault in faults.values())


def test_every_fault_within_the_tables_is_raised_with_its_value_and_what_is_allowed():
    study = {
        "model": "digester",
        "search": {"evaluations": 0, "Seed": 1.5, "sample": 20},
        "cash_flow": {"escalation": 90, "lump_sums": [{"year": 1, "amount": 5, "nmae": "grant"}]},
    }
    with pytest.raises(InputError) as raised:
        Study.load(study, pathway="rcp85", reliability=95, profile="feed_rate")
    faults = {fault.field: (fault.value, fault.allowed or fault.fix) for fault in raised.value.faults}
    assert faults == {
        "search.evaluations": (0, "1 or more"),
        "search.seed": (1.5, "a whole number, without quotes or a decimal point"),
        "search.sample": ("sample", "evaluations, seed, algorithm, surrogate, samples"),
        "cash_flow.escalation": (90, "-20 to 50 %"),
        "cash_flow.lump_sums.nmae": ("nmae", "year, amount, name"),
        "pathway": ("rcp85", "ssp126, ssp245, ssp370, ssp585"),
        "reliability": (95, "0 to 1"),
        "profile": ("feed_rate", "Put it under [vary], or name a variable or an output."),
    }
