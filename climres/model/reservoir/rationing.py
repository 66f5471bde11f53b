"""What a demand asks of the river, once its restrictions and any new supply are counted."""

from climres.core.compiled import kernel_part


@kernel_part
def share_granted(start_storage: float, trigger: float, hedged: float, by_stage: float) -> float:
    """The smaller of a demand's rations: by its hedging rule, and by the stage in force."""
    return min(hedged, by_stage) if start_storage < trigger else by_stage


@kernel_part
def drawn_from_the_river(granted_hm3: float, new_supply_hm3: float) -> float:
    """Water from outside is used first."""
    return max(granted_hm3 - new_supply_hm3, 0.0)
