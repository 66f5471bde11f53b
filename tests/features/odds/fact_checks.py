"""The odds, read again from the files."""

from tests.confirming import near, of_target


def _chances(out, target):
    return out.rows("targets", policy="standard", **of_target(target)).drop_duplicates()


def _in_the_futures(out, target):
    return _chances(out, target).set_index("scenario")["chance"].drop("baseline")


def chance_in_the_baseline(out, target, chance):
    row = out.row("targets", scenario="baseline", policy="standard", **of_target(target))
    assert tuple(chance) == near((row["chance"], row["chance_error"]))


def chance_in_the_future(out, target, scenario, chance):
    assert list(_in_the_futures(out, target).index) == [scenario]
    row = out.row("targets", scenario=scenario, policy="standard", **of_target(target))
    assert tuple(chance) == near((row["chance"], row["chance_error"]))


def same_chance_in_every_future(out, target, chance):
    chances = _in_the_futures(out, target)
    assert len(chances) > 1
    assert all(share == near(chance) for share in chances)


def lowest_chance(out, target, scenarios, chance):
    chances = _in_the_futures(out, target)
    assert chance == near(chances.min())
    assert scenarios == [name for name, share in chances.items() if share == near(chance)]


def runs_without_an_occasion(out, target, scenario, share):
    row = out.row("targets", scenario=scenario, policy="standard", **of_target(target))
    assert share == near(row["runs_undefined"] / row["runs"])


def nine_runs_in_ten(out, target, scenario, band):
    labels = {"purpose": target.purpose, "index": target.index}
    row = out.row("uncertainty", scenario=scenario, policy="standard", **labels)
    assert tuple(band) == near((row["p05"], row["p95"]))


def _sources(out, target):
    row = out.row("uncertainty_sources", horizon="all", purpose=target.purpose, index=target.index)
    return row.drop(["horizon", "purpose", "index"])


def largest_source_of_spread(out, target, source, share, runs):
    assert runs == len(_in_the_futures(out, target))
    assert share == near(_sources(out, target)[source])
    assert share == near(_sources(out, target).max())


def source_of_spread(out, target, source, share):
    assert share == near(_sources(out, target)[source])
