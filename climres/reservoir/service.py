"""Indices of service, which look at the months with demand. Time is the last axis."""

import numpy as np

from climres.compiled import Bools, Floats
from climres.reservoir.events import ROUNDING
from climres.reservoir.indices import ratio

DELIVERED_SHARES = np.arange(101) / 100


def share_of(chosen: Bools, among: Bools) -> Floats:
    """The share of the steps in `among` that are `chosen`."""
    return ratio((chosen & among).sum(axis=-1), among.sum(axis=-1))


def delivered_share(shortfall: Floats, demand: Floats) -> Floats:
    """The share of each step's demand that is delivered; NaN without demand."""
    return np.clip(1 - ratio(shortfall, demand), 0, 1)


def quality_of_service(share: Floats) -> Floats:
    return ratio(np.nansum(share, axis=-1), np.isfinite(share).sum(axis=-1))


def reliability_curve(share: Floats) -> Floats:
    """For each of DELIVERED_SHARES, the share of the steps with demand that get at least that."""
    asked = np.isfinite(share)
    return np.stack([share_of(share >= s - ROUNDING, asked) for s in DELIVERED_SHARES], axis=-1)


def speed_of_response(failed: Bools, asked: Bools, scored: Bools) -> Floats:
    """Mean steps from a failure to the next demand that is met; idle steps do not end the wait."""
    last_asked = _latest(asked | ~scored)
    waiting = np.take_along_axis(failed, last_asked, axis=-1)
    return ratio(waiting.sum(axis=-1), _starts(waiting).sum(axis=-1), 0)


def mission_reliability(on_mission: Bools, failed: Bools) -> Floats:
    """The share of the unbroken runs of `on_mission` in which nothing `failed`."""
    mission = np.cumsum(_starts(on_mission), axis=-1)
    latest_lost = np.maximum.accumulate(np.where(on_mission & failed, mission, 0), axis=-1)
    lost = (np.diff(latest_lost, axis=-1, prepend=0) > 0).sum(axis=-1)
    return 1 - ratio(lost, mission[..., -1].astype(float))


def _starts(mask: Bools) -> Bools:
    return np.diff(mask.astype(np.int8), axis=-1, prepend=0) > 0


def _latest(mask: Bools) -> np.ndarray:
    """For each step, the position of the latest true value, or 0."""
    return np.maximum.accumulate(np.where(mask, np.arange(mask.shape[-1]), 0), axis=-1)
