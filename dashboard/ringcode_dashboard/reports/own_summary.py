"""What a folder says of the user's own schemes, as a sentence and a table for each study."""

from collections.abc import Iterator

import pandas as pd

from ringcode_batch.analysis import findings
from ringcode_batch.analysis.results import Results
from ringcode_batch.analysis.standings import Standing, standings
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.planning.user_code import with_parameters


def own_summaries(results: Results, study: str | None = None) -> Iterator[tuple[str, TitledTable]]:
    for name in findings.studies(results):
        if study in (None, name) and (found := standings(results, name)):
            leading = {one.variant.scheme: one for one in reversed(found) if one.is_own}
            sentences = (_sentence(one, found) for one in found if one is leading.get(one.variant.scheme))
            yield f"In study {name}, {' '.join(sentences)}", _table(name, found)


def _sentence(one: Standing, every: list[Standing]) -> str:
    alike = [other for other in every if other.variant == one.variant]
    values = [words.setting_text(*entry) for entry in one.parameters.items()]
    start = one.variant.label
    if values:
        start += f" does best at {in_a_sentence(values)}, where it" if alike[1:] else f", at {in_a_sentence(values)},"
    start += f" needs {one.means['ports']:.1f} ports on average."
    if not (one.rival and one.against):
        return start
    rival, saving, margin = one.rival.label, one.against.saving, one.against.saving_margin
    amount = words.with_interval(abs(saving), abs(saving) - margin, abs(saving) + margin)
    outcome = f"{amount} {'fewer' if saving > 0 else 'more'} than" if saving else "as many as"
    return f"{start} That is {outcome} {rival}, its strongest rival here."


def _table(study: str, found: list[Standing]) -> TitledTable:
    rows = []
    for one in found:
        row = {"scheme": with_parameters(one.variant.scheme, one.parameters)}
        row["coding"] = words.value_name(one.variant.coding)
        row |= {name: f"{mean:z.{words.digits_for([mean]) + 1}f}" for name, mean in one.means.items()}
        if one.against:
            saving, margin = one.against.saving, one.against.saving_margin
            row |= {"rival": str(one.rival), "saving": words.with_interval(saving, saving - margin, saving + margin)}
        rows.append(row)
    remark = "A rival is the built-in scheme against which yours saves least. Brackets hold 95% intervals."
    frame = pd.DataFrame(rows).fillna("")
    name, title = words.file_name(f"{study} means"), f"The means of each scheme in study {study}"
    return TitledTable(name, title, frame, remark if "rival" in frame else "", keys=2)
