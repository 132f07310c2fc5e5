from ._psi import psi as psi
from ._q import q as q
from ._sim import sim as sim
