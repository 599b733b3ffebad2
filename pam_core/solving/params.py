from dataclasses import dataclass


@dataclass(frozen=True)
class MipLnsParams:
    enabled: bool = True
    cities: int = 16
    cities_counting_units: int = 45
    step_seconds: float = 0.25
    nearest_sites: int = 30
    nodes: int = 30
    hops: int = 6


@dataclass(frozen=True)
class Params:
    mip_lns: MipLnsParams = MipLnsParams()


DEFAULTS = Params()
