"""The one reservoir mass balance. Volumes are hm³ a step.

    loss      = net evaporation depth * lake area at the mean of start and end storage
    available = storage + inflow - loss
    release   = min(target, max(available - minimum, 0))
    end       = min(available - release, ceiling); the rest overflows

The minimum limits releases, not evaporation: the lake can sink below it, but never below zero.
Seepage, and evaporation that is known as a volume, are taken from the inflow first.
"""

from climres.core.compiled import Floats, kernel_part


@kernel_part
def step(
    storage: float,
    inflow: float,
    target: float,
    minimum: float,
    ceiling: float,
    depth_m: float,
    lines: Floats,
) -> tuple[float, float, float, float]:
    """(end storage, release, overflow, loss). `lines` is the area, as `Geometry.area_lines`."""
    water, loss = storage + inflow, 0.0
    if depth_m != 0:
        loss = depth_m * mean_area(storage, water, target, minimum, ceiling, depth_m, lines)
    return step_with_loss(water, loss, target, minimum, ceiling)


@kernel_part
def step_with_loss(
    water: float, loss: float, target: float, minimum: float, ceiling: float
) -> tuple[float, float, float, float]:
    """As `step`, once the loss is known. `water` is the start storage and the inflow."""
    available = max(water - loss, 0.0)
    release = min(target, max(available - minimum, 0.0))
    end = min(max(available - release, min(available, minimum)), ceiling)
    overflow = max(available - release - ceiling, 0.0)
    return end, release, overflow, water - available


@kernel_part
def other_losses(
    storage: float, inflow: float, seepage_share: float, evaporation_hm3: float
) -> tuple[float, float]:
    """(seepage, evaporation) that do not depend on the area. Seepage goes by the start storage."""
    seepage = seepage_share * storage
    return seepage, min(evaporation_hm3, max(storage + inflow - seepage, 0.0))


@kernel_part
def mean_area(
    storage: float,
    water: float,
    target: float,
    minimum: float,
    ceiling: float,
    depth_m: float,
    lines: Floats,
) -> float:
    """The area at the mean of start and end storage, where the end depends on that area.

    On one straight piece of the area the balance solves exactly. Try the piece that the month
    would reach without evaporation, then its neighbours.
    """
    piece = piece_of(lines, mean_without_loss(storage, water, target, minimum, ceiling))
    for _ in range(len(lines)):
        intercept, slope = lines[piece, 1], lines[piece, 2]
        if not can_be_solved(depth_m, slope):
            break
        mean = mean_on_line(storage, water, target, minimum, ceiling, depth_m, intercept, slope)
        if piece > 0 and mean < lines[piece, 0]:
            piece -= 1
        elif piece + 1 < len(lines) and mean > lines[piece + 1, 0]:
            piece += 1
        else:
            return float(intercept + slope * mean)

    # No piece gave the answer: bisect instead.
    low, high, area = 0.0, ceiling, 0.0
    for _ in range(60):
        end = (low + high) / 2
        piece = piece_of(lines, (storage + end) / 2)
        area = lines[piece, 1] + lines[piece, 2] * (storage + end) / 2
        if _end_storage(water - depth_m * area, 0.0, target, minimum, ceiling) > end:
            low = end
        else:
            high = end
    return area


@kernel_part
def mean_without_loss(
    storage: float, water: float, target: float, minimum: float, ceiling: float
) -> float:
    """The mean of start and end storage, if nothing evaporated."""
    return (storage + _end_storage(water, 0.0, target, minimum, ceiling)) / 2


@kernel_part
def mean_on_line(
    storage: float,
    water: float,
    target: float,
    minimum: float,
    ceiling: float,
    depth_m: float,
    intercept: float,
    slope: float,
) -> float:
    """The mean of start and end storage, if the area is `intercept + slope * mean`."""
    k = depth_m * slope / 2
    free = water - depth_m * intercept - k * storage
    return (storage + _end_storage(free, k, target, minimum, ceiling)) / 2


@kernel_part
def can_be_solved(depth_m: float, slope: float) -> bool:
    """Heavy rain on a very flat shore widens the lake faster than it fills it."""
    return depth_m * slope / 2 > -1


@kernel_part
def _end_storage(free: float, k: float, target: float, minimum: float, ceiling: float) -> float:
    """The end storage S when `free - k S` is available."""
    scale = 1 / (1 + k)
    return max(min(max((free - target) * scale, min(free * scale, minimum)), ceiling), 0.0)


@kernel_part
def piece_of(lines: Floats, volume: float) -> int:
    """The row of `lines` that holds at `volume`."""
    low, high = 0, len(lines) - 1
    while low < high:
        middle = (low + high + 1) // 2
        if lines[middle, 0] <= volume:
            low = middle
        else:
            high = middle - 1
    return low
