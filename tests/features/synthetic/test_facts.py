from tests.combinations.studies import assess
from tests.confirming import confirm_each_code

FEW = {"compare": ["annual_markov", "thomas_fiering"], "traces": 2, "years": 7}
SOURCES = [{"flow": "flow.csv", "generator": "annual_markov"}, {"statistics": "statistics.csv"}]


def test_every_fact_on_generated_flows_agrees_with_the_files():
    confirm_each_code(__file__, (assess({"synthetic": FEW | source}) for source in SOURCES))
