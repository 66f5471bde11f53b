"""OpenTURNS: FORM by its fastest solver here, and a million draws, on a symbolic limit state."""

import json
import timeit

import openturns as ot

ot.Log.Show(ot.Log.NONE)
laws = [ot.Normal(2.1, 0.15), ot.Normal(50, 1), ot.Normal(5, 0.3), ot.Gumbel(120, 380)]
margin = ot.SymbolicFunction(["c", "w", "h", "q"], ["c * w * h^1.5 - q"])
joint = ot.JointDistribution(laws)
event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0)


def form(kind):
    solver = kind()
    solver.setStartingPoint(joint.getMean())
    algorithm = ot.FORM(solver, event)
    algorithm.run()
    return algorithm.getResult().getHasoferReliabilityIndex()


def monte_carlo():
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(100_000)
    algorithm.setMaximumOuterSampling(10)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()


solvers = (ot.AbdoRackwitz, ot.Cobyla, ot.SQP)
form_s = min(min(timeit.repeat(lambda k=k: form(k), number=1, repeat=50)) for k in solvers)
monte_carlo_s = min(timeit.repeat(monte_carlo, number=1, repeat=3))
print(json.dumps({"form_s": form_s, "monte_carlo_s": monte_carlo_s, "beta": form(ot.AbdoRackwitz)}))
