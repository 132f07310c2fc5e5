from ._band_power import band_power as band_power
from ._de import de as de
from ._psi import psi as psi
from ._q import q as q
from ._sim import sim as sim
