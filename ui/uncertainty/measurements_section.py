"""Bands from measurements: fit them to a drive test's errors, and check them on held-out rows."""

import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.charts.error_chart import error_chart
from dvbcore.studies.measurements.drive_test import sample_drive_test
from dvbcore.studies.measurements.fitting import FitOptions, fit_bands
from ui import state, widgets
from ui.state import kept
from ui.uncertainty import drive_test_box
from ui.widgets import Figure, heading, show_chart
from ui.widgets.words import percent, plain

heading("Bands from measurements")
controls, picture = st.columns([3, 7], gap="medium")
with controls.container(border=True, gap="xsmall"):
    drive_test_box.upload_box()
    usual = FitOptions()
    options = FitOptions(
        confidence_percent=st.select_slider(
            "Confidence",
            (50, 70, 80, 90, 95, 98, 99),
            int(usual.confidence_percent),
            format_func="{} %".format,
            help="How often the errors at a place should all lie inside the bands.",
            **kept("confidence"),
        ),
        signals=st.slider(
            "Signals that matter at a place",
            1,
            8,
            usual.signals,
            help="A few signals dominate each place. The counts are sized for this many.",
            **kept("signals"),
        ),
        bands=st.slider("Bands, at most", 1, 6, usual.bands, **kept("bands")),
    )
    actions = st.container(gap="xsmall")

own = drive_test_box.uploaded()
drive_test = own or drive_test_box.sample()
fit = fit_bands(drive_test.errors_db, options)
instance = state.instance()

with picture:
    source = f"**{plain(own.name)}**" if own else "A **synthetic sample**, not real measurements,"
    st.markdown(f"{source} gives these bands. {plain(fit.uncertainty.describe())}")
    for warning in drive_test.warnings:
        st.warning(plain(warning))
    widgets.figures(
        Figure("Bias", f"{fit.bias_db:+.1f} dB".replace("-", "−"), "measured less predicted"),
        Figure("Spread", f"{fit.spread_db:.1f} dB", f"over {len(fit.errors_db):,} rows"),
        Figure(
            "Bands exceeded",
            percent(fit.exceeded.scaled(100).value),
            f"{fit.allowed_share:.0%} allowed".replace("%", " %"),
            f"On rows kept out of the fit, grouped into places of {options.signals} signals.",
        ),
    )
    show_chart(error_chart(fit), "errors")
    (st.markdown if fit.holds else st.warning)(plain(fit.validation_summary()))
    st.caption(
        f"{percent(fit.rows_beyond.scaled(100).value)} of single held-out rows lie beyond the "
        "widest band. The bands take in the bias, so leave your predictions as they are. "
        + " ".join(plain(note) for note in drive_test.notes if note not in drive_test.warnings)
    )

with actions:
    in_use = instance.uncertainty == fit.uncertainty
    covered = evaluate(instance, state.current_plan(), uncertainty=fit.uncertainty).percent
    st.caption(f"The current plan covers **{percent(covered)}** under these bands.")
    label = "These bands are in use" if in_use else "Use these bands"
    if st.button(label, type="primary", disabled=in_use, width="stretch"):
        with widgets.errors():
            state.set_bands(fit.uncertainty)
            source = own.name[:80] if own else "Synthetic drive test"
            state.save_bands(f"{source}, {options.confidence_percent:g} %", fit.uncertainty)
            st.rerun()
    if in_use:
        widgets.page_link("optimise", "Optimise for them")
    st.download_button(
        "Download the sample",
        sample_drive_test().read_bytes,
        sample_drive_test().name,
        "text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
