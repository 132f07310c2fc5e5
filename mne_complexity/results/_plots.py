"""The plotting methods of results. The drawing itself is in ``viz``."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PlotMixin:
    """Figures that both result classes offer."""

    def plot_topomap(
        self: Any,
        outputs: str | list[str] | None = None,
        ch_type: str | None = None,
        *,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = "viridis",
        colorbar: bool = True,
        show_names: bool = False,
        mask: Any = None,
        size: float = 2.6,
        axes: Any = None,
        show: bool = True,
        **kwargs: Any,
    ) -> "Figure":
        """Plot values on the head; of epochs, their mean.

        EEG without a montage is placed by its 10-05 names, and bipolar channels midway
        between their electrodes. Channels that are NaN or have no position are left
        off and named under the map. The two gradiometers of a pair are averaged.

        Parameters
        ----------
        outputs : str | list of str | None
            One map for each. None means the main output of each measure.
        ch_type : str | None
            The channel type. None gives each type a row.
        vlim : tuple of float | None
            The ends of the colour scale. None means the lowest or highest value.
        cmap : str | matplotlib.colors.Colormap
            The colour map.
        colorbar : bool
            Whether to draw colour bars.
        show_names : bool
            Whether to write the channels' names.
        mask : array-like of bool, shape (n_channels,) | None
            Channels to highlight.
        size : float
            The height of each map, in inches.
        axes : matplotlib.axes.Axes | list of Axes | None
            One for each map.
        show : bool
            Whether to show the figure.
        **kwargs
            Passed to :func:`mne.viz.plot_topomap`: ``sensors``, ``contours``,
            ``sphere``, ``extrapolate``, ``mask_params`` and so on.

        Returns
        -------
        fig : matplotlib.figure.Figure
            The figure.
        """
        from ..viz._topomap import plot_result_maps

        result = self.average() if hasattr(self, "average") else self
        return plot_result_maps(
            result,
            outputs,
            ch_type,
            vlim=vlim,
            cmap=cmap,
            colorbar=colorbar,
            show_names=show_names,
            mask=mask,
            size=size,
            axes=axes,
            show=show,
            **kwargs,
        )

    def plot_fit(
        self: Any,
        measure: str,
        picks: Any = None,
        *,
        ch_type: str | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot the curve behind a measure, with its model; of epochs, their mean.

        For Ψ, which has no curve, plot the three scaled components.

        Parameters
        ----------
        measure : str
            One of :attr:`measures`.
        picks : str | array-like | slice | None
            Channels that get a panel each. None draws all channels together.
        ch_type : str | None
            The channel type for ``picks=None``. None gives each type a panel.
        axes : matplotlib.axes.Axes | list of Axes | None
            One for each panel.
        show : bool
            Whether to show the figure.

        Returns
        -------
        fig : matplotlib.figure.Figure
            The figure.
        """
        from ..viz._fit import plot_fit

        return plot_fit(self, measure, picks, ch_type, axes, show)
