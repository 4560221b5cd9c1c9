"""What can stand on a chart's axis."""

from dataclasses import dataclass

from gaitcore.gait.parameters import PARAMETERS
from gaitcore.gait.schemes import SCHEMES, STANCE_SWING


@dataclass(frozen=True)
class Quantity:
    key: str
    name: str
    unit: str
    section: str
    column: str = ""  # of the stride table; a subject's detail has none
    scheme: str = ""  # the only phase scheme in which `column` means this

    @property
    def of_subject(self) -> bool:
        return not self.column

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def digits(self) -> int:
        return {"%": 1, "°/s": 0, "m/s²": 2}.get(self.unit, 3)


def phase_column(index: int) -> str:
    return f"phase{index + 1}_pct"


_WHOLE_STRIDE = [
    Quantity(key, name, unit, "Stride", key) for key, (name, unit) in PARAMETERS.items() if not key.startswith("phase")
]
_PHASES = [
    Quantity(f"{scheme.name}.{phase_column(i)}", f"{phase} share", "%", scheme.title, phase_column(i), scheme.name)
    for scheme in SCHEMES.values()
    for i, phase in enumerate(scheme.phases)
    if scheme != STANCE_SWING  # its phases are the stance and swing shares
]
_SUBJECT = [
    Quantity("height_m", "Height", "m", "Subject"),
    Quantity("mass_kg", "Mass", "kg", "Subject"),
    Quantity("age", "Age", "years", "Subject"),
    Quantity("thigh_mm", "Thigh length", "mm", "Subject"),
    Quantity("shank_mm", "Shank length", "mm", "Subject"),
]

STRIDE_PARAMETERS = {quantity.key: quantity for quantity in (*_WHOLE_STRIDE, *_PHASES)}
QUANTITIES = STRIDE_PARAMETERS | {quantity.key: quantity for quantity in _SUBJECT}
