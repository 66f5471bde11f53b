from tests.combinations.studies import assess, reservoir, system
from tests.confirming import confirm_each_code
from tests.study.keys.studies import changed


def test_every_fact_on_the_baseline_and_the_record_agrees_with_the_files():
    studies = [reservoir("corrected"), system("corrected")]
    studies.append(changed(studies[0], "demand", None))
    confirm_each_code(__file__, (assess(changed(study, "climate", None)) for study in studies))
