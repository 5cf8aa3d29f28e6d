"""How wrong the predictions were on a drive test: as uncertainty bands, or as a spread."""

import streamlit as st

from dvbcore.figures.charts.error_chart import error_chart
from dvbcore.studies.measurements.drive_test import sample_drive_test
from dvbcore.studies.measurements.fitting import BandFit, FitOptions, fit_bands
from ui import state, widgets
from ui.uncertainty import drive_test_box, location_probability
from ui.widgets import Figure, remembered, show_chart
from ui.widgets.study_views import study_layout
from ui.widgets.words import percent, plain

_CONFIDENCES = (50, 70, 80, 90, 95, 98, 99)


def show() -> None:
    answer, controls, picture = study_layout()
    has_bands = state.rule() == "paper"
    form = controls.container(border=True, gap="xsmall")
    with form:
        drive_test_box.upload_box()
        options = _fit_options() if has_bands else FitOptions()
    own = drive_test_box.uploaded()
    drive_test = own or drive_test_box.sample()
    fit = fit_bands(drive_test.errors_db, options)
    with picture:
        show_chart(error_chart(fit), "errors")
        if has_bands:
            st.markdown(plain(fit.uncertainty.describe()))
            (st.caption if fit.holds else st.warning)(plain(fit.validation_summary()))
        else:
            st.caption("The uncertainty bands drawn here belong to the paper's rule alone.")
        with st.expander("How it was read"):
            st.markdown(
                f"{percent(fit.rows_beyond.scaled(100).value)} of the rows kept out of the fit lie "
                "beyond the widest band. The bands take in the bias, and the spread does not. "
                + " ".join(plain(x) for x in drive_test.notes if x not in drive_test.warnings)
            )
    with form:
        name = own.name[:80] if own else "Synthetic drive test"
        outcome = _offer_bands(fit, name, options) if has_bands else _offer_spread(fit)
    with controls:
        _sample_download()
    with answer:
        source = f"**{plain(own.name)}**" if own else "a **synthetic sample**"
        st.markdown(f"In {source}, predictions miss by a spread of **{fit.spread_db:.1f} dB**.")
        widgets.figures(
            Figure("Bias", f"{fit.bias_db:+.1f} dB".replace("-", "−"), "measured less predicted"),
            Figure("Spread", f"{fit.spread_db:.1f} dB", f"over {len(fit.errors_db):,} rows"),
            outcome,
        )
        for warning in drive_test.warnings:
            st.warning(plain(warning), icon=":material/warning:")


def _fit_options() -> FitOptions:
    usual = FitOptions()
    confidence = st.select_slider(
        "Confidence",
        _CONFIDENCES,
        format_func="{} %".format,
        help="How often all the errors at a place should lie inside the uncertainty bands.",
        **remembered.one_of("confidence", _CONFIDENCES, int(usual.confidence_percent)),
    )
    with st.popover("More settings", icon=":material/tune:", width="stretch"):
        signals = remembered.number(
            "Signals that matter at a place", "signals", 1, 8, usual.signals
        )
        bands = remembered.number("Uncertainty bands, at most", "fitted bands", 1, 6, usual.bands)
    return FitOptions(confidence_percent=confidence, signals=signals, bands=bands)


def _offer_bands(fit: BandFit, source: str, options: FitOptions) -> Figure:
    in_use = state.instance().uncertainty == fit.uncertainty
    label = "These bands are in use" if in_use else "Use these bands"
    if st.button(label, type="primary", disabled=in_use, width="stretch"):
        with widgets.errors():
            state.set_bands(fit.uncertainty)
            state.save_bands(f"{source}, {options.confidence_percent:g} %", fit.uncertainty)
            st.rerun()
    if in_use:
        widgets.page_link("optimise", "Optimise for them")
    return widgets.coverage_figure("With these bands", state.coverage(bands=fit.uncertainty))


def _offer_spread(fit: BandFit) -> Figure:
    spread_db = min(round(fit.spread_db, 1), location_probability.WIDEST_SPREAD_DB)
    if st.button("Try this spread", type="primary", width="stretch"):
        location_probability.try_settings(spread_db=spread_db)
        widgets.go_to("uncertainty", "bands")
    reception = location_probability.own_reception().replace(spread_db=spread_db)
    coverage = state.coverage(instance=location_probability.network_with(reception))
    return widgets.coverage_figure(f"With {spread_db:g} dB", coverage)


def _sample_download() -> None:
    st.download_button(
        "Download the sample",
        sample_drive_test().read_bytes,
        sample_drive_test().name,
        "text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
