from ._compare import plot_cq as plot_cq
from ._compare import plot_curves as plot_curves
from ._imaginary import plot_phase_portrait as plot_phase_portrait
from ._plane import plot_complexity_entropy as plot_complexity_entropy
from ._states import plot_psi_components as plot_psi_components
