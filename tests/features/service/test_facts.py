import climres
from climres.io.examples import write_example
from tests.combinations.studies import assess
from tests.confirming import confirm_each_code, stated
from tests.features.reservoir.test_facts import BAN, futures, one_dry_model
from tests.study.keys.studies import DAM, varied
from tests.study.keys.test_rules import as_a_system
from tests.support import edit


def test_every_fact_on_the_stages_agrees_with_the_files(tmp_path):
    study = write_example("town-supply", tmp_path)
    example = climres.assess(edit(study, "[stress_test]\n\n[adaptation]", "traces = 5"))
    assert "drier summers-2060" in stated(example, "output_gives_no_margin")[0]["scenarios"]
    holds = example.tables["stages"].groupby("scenario")["meets_target"].all()
    outputs = example.tables["deployable_output"].set_index("scenario")
    assert (outputs["holds_at_demand"] == holds[outputs.index]).all()
    assert "invented" in example.warnings[0]
    staged = {"stage": [BAN | {"trigger_hm3": 20, "once_in_years": 4}]}
    studies = [
        varied(DAM, staged | futures(30, 60) | {"demand.annual_hm3": 100, "units": "us"}),
        as_a_system(varied(DAM, staged | futures(-50, -50, 10))),
        varied(one_dry_model(), staged),
    ]
    confirm_each_code(__file__, [example, *map(assess, studies)])
