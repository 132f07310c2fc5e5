from ._langevin import simulate_langevin as simulate_langevin
from ._noise import colored_noise as colored_noise
from ._noise import reference_noise as reference_noise
from ._states import get_state_settings as get_state_settings
from ._states import list_states as list_states
from ._states import simulate_sleep_stage as simulate_sleep_stage
from ._states import simulate_state as simulate_state
from ._surrogates import make_surrogate as make_surrogate
