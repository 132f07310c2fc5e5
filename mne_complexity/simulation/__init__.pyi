from ._langevin import simulate_langevin as simulate_langevin
from ._noise import colored_noise as colored_noise
from ._noise import reference_noise as reference_noise
from ._surrogates import make_surrogate as make_surrogate
