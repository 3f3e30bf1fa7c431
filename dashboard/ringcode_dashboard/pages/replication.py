"""The Replication page."""

import streamlit as st

from ringcode_batch.analysis import replication
from ringcode_batch.analysis.disagreements import reasons
from ringcode_batch.analysis.results import Results
from ringcode_dashboard.figures.results.studies import replication_figure
from ringcode_dashboard.pages import folders, results_page, sweeps, widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.reports import tables
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import in_a_sentence

PURPOSE = (
    "Long and Kamal (2009) published four tables of the ports that rings need with and without network coding. "
    "This page shows whether our own runs of their experiments give the same figures."
)
_SHORT = {replication.MEANS_ONLY: "Only the means replicate"}


def show(link: Link) -> None:
    if (results := results_page.begin(link, "Does the paper replicate?", PURPOSE)) is None:
        return
    if not (explained := {one.table: one for one in reasons(results)}):
        widgets.told("This folder has none of the paper's scenarios.")
        sweeps.offer(link, "paper", folders.shelf() / "paper")
        return
    top = st.container()
    left, right = st.columns([1, 1.15], gap="large")
    with left, st.container(gap="xsmall"):
        table = link.choice(
            "Table", "table", {name: f"Table {name}" for name in explained}, buttons=True, label_visibility="collapsed"
        )
        with top:
            widgets.cards(link, "table", _cards(results), table)
        found = explained[table]
        widgets.sentence(found.verdict, "lead strong")
        parts = {
            "What we found": found.found,
            "What is known of the cause": found.known,
            "What is not known": found.unknown,
        }
        for title, text in parts.items():
            if text:
                widgets.sentence(title, "strong")
                widgets.sentence(text)
        widgets.small(_terms(results, table))
    with right:
        test = link.choice(
            "Chart",
            "test",
            {"means": "The means", "savings": "The savings"},
            buttons=True,
            label_visibility="collapsed",
        )
        widgets.show_figure(replication_figure(results, table, savings=test == "savings"))
    st.subheader("The rule", anchor=False)
    widgets.sentence(replication.AGREEMENT_RULE)
    widgets.small(replication.FORMULA)
    if len((scatter := tables.scatter_table(results)).frame):
        st.subheader("How many trials lie behind each table?", anchor=False)
        widgets.show_table(scatter)
    st.subheader("Every figure", anchor=False)
    widgets.small("Each row is one scenario. Saved is the uncoded ports less the coded ones.")
    for numbers in tables.replication_tables(results, table):
        widgets.show_table(numbers)
    widgets.share(link)


def _terms(results: Results, table: str) -> str:
    rows = replication.agreement(results)
    schemes = rows.loc[rows["table"] == table, "scheme"]
    return (
        "A port is an optical transmitter or receiver. A scenario has a number of sites, a rate (the units of traffic "
        "that each member of a group sends) and g (the units that one wavelength carries). "
        f"Our figures come from planning with {in_a_sentence(map(words.scheme_name, schemes))}."
    )


def _cards(results: Results) -> dict[str, widgets.Card]:
    cards: dict[str, widgets.Card] = {}
    rows = replication.agreement(results).to_dict("records")
    for row in sorted(rows, key=lambda row: row["scheme"] == replication.OTHER_READING):
        kind = words.kind_of_ring(replication.TABLES[row["table"]])
        evidence = f"{row['agree']} of {row['figures']} means, {row['savings_agree']} of {row['savings']} savings agree"
        if row["verdict"] == replication.FEW_TRIALS:
            evidence = f"A verdict needs {replication.LEAST_TRIALS} trials"
        savings = f"Saving: ours {row['our_saving_there']:.1f}%, published {row['published_saving']:.1f}%"
        verdict = _SHORT.get(row["verdict"], row["verdict"].capitalize())
        cards.setdefault(row["table"], widgets.Card(f"{kind} (Table {row['table']})", verdict, "", [evidence, savings]))
    return cards
